use std::alloc::System;

/// Counts the bytes in use, for `--max-memory`. It refuses nothing itself, since that would abort.
#[global_allocator]
static HEAP: cap::Cap<System> = cap::Cap::new(System, usize::MAX);

fn main() -> std::process::ExitCode {
    sostep::main_with_heap(|| HEAP.allocated())
}
