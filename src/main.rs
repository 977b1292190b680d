fn main() -> std::process::ExitCode {
    sostep::main()
}
