use crate::runner::{files, name, root, sostep, within};

/// After a change, read each new snapshot before accepting it.
#[test]
fn each_bad_program_gets_its_message() {
    for path in files("tests/bad", "while") {
        let ran = within(path.parent().unwrap(), &["run", name(&path)], "");
        assert_eq!((ran.code, ran.out.as_str()), (2, ""), "{}", name(&path));
        insta::with_settings!({snapshot_path => "../bad", prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(name(&path).trim_end_matches(".while"), ran.err);
        });
    }
}

#[test]
fn each_limit_is_named() {
    let cases = [
        (format!("x := {}", "(".repeat(50_000)), 2, "nesting limit"),
        (format!("if {}true then skip fi", "not ".repeat(50_000)), 2, "nesting limit"),
        ("skip;\n".repeat(3_000_000), 2, "source size limit"),
        ("x := 9^9^9^9".into(), 3, "1,000,000 digits"),
        ("x := 2; for i := 1 to 99 do x := x * x od".into(), 3, "1,000,000 digits"),
        ("procedure p(n) begin p(n + 1) end p(0)".into(), 3, "call depth limit"),
    ];
    for (program, code, limit) in cases {
        let ran = within(root(), &["run", "-"], &program);
        assert!(ran.code == code && ran.words().contains(limit), "{limit}: {}", ran.words());
    }
}

#[test]
fn an_array_cannot_fill_the_memory_in_any_semantics() {
    let runs = ["sos", "natural", "denotational", "asm", "vm"].map(|semantics| (semantics, "v[i] := x"));
    for (semantics, store) in runs.into_iter().chain([("sos", "v[x + i] := 1")]) {
        let program = format!("x := 10 ^ 999990; i := 0; while true do {store}; i := i + 1 od");
        let ran = sostep(&["run", "-e", &program, "--semantics", semantics]);
        assert!(ran.code == 3 && ran.words().contains("array size limit"), "{semantics}");
    }
}

#[test]
fn long_and_deep_programs_run_step_and_print() {
    let programs = [
        format!("x := 0;{}", " x := x + 1;".repeat(20_000)),
        format!("x := {}", ["1"; 20_000].join(" + ")),
        format!("{}x := 20000{}", "if true then ".repeat(900), " else skip fi".repeat(900)),
    ];
    for program in programs {
        let folder = crate::runner::folder(&[("p.while", &program)]);
        let ran = within(folder.path(), &["p.while"], "program\nstep\nwhy\ncontinue\nback\nstep\nprint x\n");
        assert_eq!((ran.code, ran.out.lines().last()), (0, Some("20000")));
    }
}

#[test]
fn control_characters_in_a_session_never_reach_the_terminal() {
    let session =
        "sostep session 1\n# a\u{1b}[2J\n@program \u{7}\n| skip // \u{9b}0m\n> print \u{1b}]0;x\n  \u{1b}c\n> list\n";
    for arguments in [&["replay", "-"][..], &["replay", "-", "--check"]] {
        let ran = within(root(), arguments, session);
        let all = ran.out + &ran.err;
        assert!(all.contains("^[") && !all.contains(|c: char| c.is_control() && c != '\n'), "{all:?}");
    }
}

#[test]
fn the_memory_limit_ends_a_run_in_every_command() {
    let program = "procedure f(n) begin f(2 * n) end f(1)";
    let semantics = ["sos", "natural", "denotational", "asm", "vm"].map(|name| vec!["run", "--semantics", name]);
    for job in semantics.into_iter().chain([vec!["compare"], vec!["tree"], vec!["trace", "--from", "900000"]]) {
        let ran = sostep(&[&job[..], &["-e", program, "--max-memory", "8M"]].concat());
        assert!(ran.code == 3 && ran.words().contains("memory limit of 8 MiB"), "{job:?}: {}", ran.words());
    }
    let ran = within(root(), &["run", "-", "--max-memory", "4M"], &"x := x + 1;".repeat(50_000));
    assert!(ran.code == 3 && ran.words().contains("memory limit"), "{}", ran.words());
}

#[test]
fn the_repl_goes_on_after_the_memory_limit() {
    let arguments = ["-e", "procedure f(n) begin f(2 * n) end f(1)", "--max-memory", "8M"];
    let ran = within(root(), &arguments, "continue\nback\nstep\nstep\nwhy\ngoto 4\nprint n\n");
    assert!(ran.words().contains("memory limit"));
    assert_eq!((ran.code, ran.out.lines().last()), (0, Some("8")));
}

#[test]
fn a_state_is_written_whole_though_its_text_is_larger_than_the_memory_limit() {
    let program = "x := 10 ^ 300; for i := 1 to 9000 do v[i] := x od";
    for format in ["text", "json"] {
        let ran = sostep(&["run", "-e", program, "--max-memory", "6M", "--format", format]);
        assert_eq!((ran.code, ran.out.matches(&"0".repeat(300)).count()), (0, 9001), "{format}");
    }
}
