use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::runner::{Ran, command, finish, folder, sostep};

const TRUE_TRIPLE: &str = "{ x > 0 } y := x + 1 { y > 1 }";

fn verdict(ran: &Ran) -> (i32, String) {
    (ran.code, ran.object()["verdict"].as_str().unwrap().into())
}

/// A z3 that gets the two opening questions right, and then does this.
fn fake_solver(misbehaviour: &str) -> tempfile::TempDir {
    let script = format!(
        "#!/bin/sh\nPATH=/usr/bin:/bin\n[ \"$1\" = --version ] && echo 'Z3 version 0.1' && exit\ncase \"$(cat)\" in\n\
         *declare*) {misbehaviour};;\n*true*) echo sat;;\n*) echo unsat;;\nesac\n"
    );
    let folder = folder(&[("z3", &script)]);
    std::fs::set_permissions(folder.path().join("z3"), std::fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

fn verify_with(folder: &tempfile::TempDir, program: &str) -> Ran {
    let mut command = command(folder.path(), &["verify", "-e", program, "--timeout", "1", "--format", "json"]);
    finish(command.env("PATH", folder.path()), "")
}

#[test]
fn without_a_solver_a_false_triple_is_still_refuted() {
    let empty = folder(&[]);
    assert_eq!(verdict(&verify_with(&empty, TRUE_TRIPLE)), (3, "unknown".into()));
    let ran = verify_with(&empty, "{ x >= 0 } y := x - 1 { y >= 0 }");
    assert_eq!((ran.code, &ran.object()["counterexample"]), (1, &json!({"x": "0"})));
}

#[test]
fn a_solver_that_crashes_or_talks_nonsense_proves_nothing() {
    for misbehaviour in
        ["kill -SEGV $$", "echo banana", "echo unsat; exit 1", "echo '(error x)'; echo unsat", "echo sat"]
    {
        let ran = verify_with(&fake_solver(misbehaviour), TRUE_TRIPLE);
        assert_eq!(verdict(&ran), (3, "unknown".into()), "{misbehaviour}");
    }
}

#[test]
fn a_solver_that_hangs_is_ended_with_its_children() {
    let folder = fake_solver("sleep 600 & echo $! $$ >> pids; wait");
    assert_eq!(verdict(&verify_with(&folder, TRUE_TRIPLE)), (3, "unknown".into()));
    for pid in std::fs::read_to_string(folder.path().join("pids")).unwrap().split_whitespace() {
        // An orphan stays a zombie until the system collects it.
        let is_alive = || std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "));
        let ends = (0..500).any(|_| !is_alive() || (std::thread::sleep(std::time::Duration::from_millis(10)), false).1);
        assert!(ends, "{pid} is still running");
    }
}

fn proves(solver: &str, examples: &[&str]) {
    let ask = |arguments: &[&str]| {
        sostep(&[arguments, &["--solver", solver, "--timeout", "60", "--format", "json"]].concat())
    };
    for example in examples {
        assert_eq!(verdict(&ask(&["verify", example, "--total"])), (0, "proved".into()), "{example}");
    }
    let cases = [
        ("{ true } v[i] := 1; v[j] := 2 { v[j] = 2 }", 0),
        ("{ true } v[i] := 1; v[j] := 2 { v[i] = 1 }", 1),
        ("{ x = 1 } var x := 5 in y := x end { x = 1 and y = 5 }", 0),
        ("{ true } x := y + 1 { exists y. y > x }", 0),
        ("{ true } y := x + 1 { y <> 123457 }", 1),
        (
            "procedure p(a; b) requires a > 0 ensures b > a begin b := 2 * a end { x = 1 } p(x; y) { y > 1 and x = 1 }",
            0,
        ),
        ("function f(n) = f(n) + 1\n{ true } skip { false }", 2),
        ("lemma wrong(n): n > 0\n{ true } skip { x > 0 }", 1),
        ("forall x. [y := x + x] y % 2 = 0", 0),
        ("x = x + 1", 1),
        ("{ i = 0 and s = 0 } while i < 3 do { s = 2 * i }\n (i := i + 1; s := s + 2)\n{ s = 99 }", 1),
        ("{{ A = 3 }} A := A + 1 {{ A = 100 }}", 1),
        ("{ x = 1 } y := x { y = 2; }", 1),
        ("{ x >= 0 } while (x > 0) { x = x - 1 } { x = 0 }", 0),
        ("{ x >= 0 } while x > 0 do { x > 0 and x = Z } x := x - 1 { x >= 0 and x < Z } od { x = 0 }", 0),
        ("{ x >= 0 } while x > 0 do { x > 0 and x = Z } x := x - 1 { x >= 0 and x > Z } od { x = 0 }", 1),
        ("{ x >= 0 } while x > 0 do { x = Z and Z < 0 } x := x - 1 od { x = 7 }", 1),
        ("{ true } repeat { x = Z } skip { x = Z } until true { x = Z }", 1),
        ("procedure p(; x) ensures x <= 0 begin while x > 0 do { x = Z } x := x - 1 { x < Z } od end p(; y)", 0),
    ];
    for (program, code) in cases {
        assert_eq!(ask(&["verify", "-e", program]).code, code, "{program}");
    }
    assert_eq!(ask(&["equiv", "-e", "x := 2 * x", "-e", "x := x + x"]).code, 0);
    assert_eq!(ask(&["equiv", "-e", "x := x / 2 * 2", "-e", "skip"]).code, 1);
}

#[test]
#[ignore = "needs z3"]
fn z3_proves_the_examples() {
    proves("z3", &["division", "factorial-proof", "power-proof", "fast-power-proof", "maximum"]);
}

#[test]
#[ignore = "needs cvc5"]
fn cvc5_proves_the_examples() {
    proves("cvc5", &["division", "factorial-proof", "power-proof", "maximum"]);
}

/// Runs the commands of a report in a shell, and returns what the last one shows.
fn follow(report: &Ran, folder: &std::path::Path) -> serde_json::Value {
    let run = &report.object()["run"];
    let script = format!("sostep() {{ \"$SOSTEP\" \"$@\" --format json; }}\n{}", run["command"].as_str().unwrap());
    let typed: String =
        run["then"].as_array().unwrap().iter().map(|line| format!("{}\n", line.as_str().unwrap())).collect();
    let mut shell = std::process::Command::new("sh");
    let ran = finish(shell.args(["-c", &script]).env("SOSTEP", crate::runner::BINARY).current_dir(folder), &typed);
    let last = ran.objects().pop().unwrap_or_else(|| panic!("{script}: {}", ran.err));
    assert_eq!(last["step"], run["step"], "{script}");
    last
}

#[test]
fn the_command_of_a_report_runs_as_printed() {
    let program = "{ x = -1 }\nif x < 0 then\n\ty := x / 2\n    z := 1\n{ y = 0 }";
    for name in ["run", "help", "-x", "a=1", "it's $HOME *", "tab\there", "-"] {
        let folder = folder(&[(name, program), ("sostep.toml", "division = \"trunc\"\nsemantics = \"vm\"")]);
        let arguments = ["verify", "--solver", "none", "--set", "division=euclid", "--format", "json", "--", name];
        let report = crate::runner::within(folder.path(), &arguments, program);
        assert_eq!(follow(&report, folder.path())["state"], json!({"x": "-1", "y": "-1", "z": "1"}), "{name}");
    }
}

#[test]
fn a_run_from_a_weak_invariant_is_described_only_if_it_goes_wrong() {
    let report = |program| sostep(&["verify", "-e", program, "--solver", "none", "--format", "json"]);
    let weak = report("i := 0; while i < 3 invariant true do i := i + 1 od { i = 3 }");
    assert_eq!(follow(&weak, crate::runner::root())["assertion_failed"], 1);
    // Only the contract is weak here. Every state that the invariant allows leads to a good run.
    let harmless = report(
        "procedure p(; x) ensures true begin x := x end\n{ x = 0 } while i < 3 do p(; x); i := i + 1 od { x = 0 }",
    );
    assert!(harmless.out.contains("fails") && harmless.object()["run"].is_null());
}

#[test]
fn our_own_evaluation_ends() {
    let code = |program| sostep(&["verify", "-e", program, "--solver", "none", "--timeout", "2"]).code;
    assert_eq!(code("function fib(n) = n <= 1 ? n : fib(n - 1) + fib(n - 2)\n{ n = 40 } y := 0 { y = fib(n) }"), 1);
    assert_eq!(code("{ true } skip { ⟨while true do x := x + 1 od⟩ true }"), 3);
    let heads: String = "abcde".chars().map(|i| format!("for {i} := 1 to n do ")).collect();
    assert_eq!(code(&format!("s := 0; {heads} s := s + 1 od od od od od {{ s >= 0 }}")), 3);
}

#[test]
#[ignore = "needs z3"]
fn a_verdict_says_what_it_is_about() {
    let words = |program| {
        finish(command(crate::runner::root(), &["verify", "-e", program]).env("TMPDIR", "/missing"), "").words()
    };
    assert!(
        words(TRUE_TRIPLE).ends_with(&format!("The triple is {TRUE_TRIPLE} Proved: the program is partially correct."))
    );
    assert!(words("{ x > 0 } y := x").contains("has no postcondition"));
    assert!(words("{ x > 0 and x < 1 } y := x { y = 7 }").contains("The precondition is contradictory"));
}
