//! The REPL with its commands on standard input.

use serde_json::json;

use crate::runner::{folder, root, within};

#[test]
fn json_has_one_object_for_each_command() {
    let commands = "step 4\n\nback\nbreak 5\nrc\ngoto 99\nnonsense\nprint y + 1\nwhy\n";
    let ran = within(root(), &["factorial", "x=3", "--format", "json"], commands);
    let objects = ran.objects();
    let steps: Vec<_> = objects.iter().map(|object| object["step"].clone()).collect();
    assert_eq!(json!(steps), json!([4, 8, 7, 7, 4, 12, null, 12, 12]));
    assert!(objects[6]["error"].is_string());
    assert_eq!((ran.code, &objects[7]["value"]), (2, &json!("7")));
}

#[test]
fn a_program_may_span_lines() {
    let ran = within(root(), &["--format", "json"], "set x = 2\nwhile x > 0 do\n  x := x - 1\nod\ncontinue\n");
    assert_eq!((ran.code, ran.objects().len(), &ran.objects()[2]["step"]), (0, 3, &json!(9)));
}

#[test]
fn a_saved_session_stands_alone_and_replaces_no_other_file() {
    let folder = folder(&[("p.while", "y := -x / 2; skip"), ("notes.txt", "mine")]);
    let commands = "# Rounding\nstep\nset x = 9\nstep\nsave notes.txt\nsave demo.session\n";
    let ran = within(folder.path(), &["p.while", "x=7", "--set", "division=trunc"], commands);
    assert_eq!((ran.code, std::fs::read_to_string(folder.path().join("notes.txt")).unwrap()), (2, "mine".into()));
    std::fs::remove_file(folder.path().join("p.while")).unwrap();
    assert!(within(folder.path(), &["replay", "demo.session"], "").out.contains("{x ↦ 9, y ↦ -3}"));
    assert_eq!(within(folder.path(), &["replay", "demo.session", "--check"], "").code, 0);

    let saved = std::fs::read_to_string(folder.path().join("demo.session")).unwrap();
    assert_eq!(within(folder.path(), &["replay", "-", "--check"], &saved.replace("↦ -3", "↦ -4")).code, 1);
}

#[test]
fn the_quiz_keeps_a_score_and_explains_a_wrong_answer() {
    let ran = within(root(), &["-e", "x := 1; x := x + 1"], "quiz\nass\nx = 1\nskip\nx = 2\n");
    assert!(ran.words().contains("3 of 4") && ran.out.contains("⟦x + 1⟧"), "{}", ran.out);
}

#[test]
fn an_element_is_followed_back_through_a_call() {
    let program = "procedure swap(i, j; w) begin\n w[i] := w[j];\n w[j] := w[i]\nend\nswap(0, 1; v); v[2] := 9";
    let asked = |commands: &str| within(root(), &["-e", program, "v=[3,1,2]", "--format", "json"], commands).objects();
    let objects = asked("c\norigin v[1]\norigin w[0]\norigin w[1]\norigin v[1]\nc\norigin v[1 + 1]\nwatch x + 1\n");
    let steps: Vec<_> = objects.iter().map(|object| object["step"].clone()).collect();
    assert_eq!(json!(steps), json!([5, 3, 2, 1, 0, 5, 5, null]));
    assert_eq!(objects[2]["read"], json!({"i": "0", "j": "1", "w[1]": "1"}));

    for machine in ["asm", "vm"] {
        let objects = asked(&format!("option semantics {machine}\nc\norigin v[1]\n"));
        assert_eq!(objects[2]["read"], json!({"i": "0", "j": "1", "w[0]": "1"}), "{machine}");
    }
}

#[test]
fn reverse_next_goes_back_over_the_statement_after_a_call() {
    for machine in ["sos", "asm", "vm"] {
        let program = "procedure f(n; r) begin r := n end f(1; y); z := y; k := 0";
        let arguments = ["-e", program, "--semantics", machine, "--format", "json"];
        let objects = within(root(), &arguments, "n\nn\nrn\nrn\n").objects();
        assert_eq!([&objects[2]["step"], &objects[3]["step"]], [&objects[0]["step"], &json!(0)], "{machine}");
    }
}

#[test]
fn origin_tells_the_same_story_on_every_machine() {
    let cases = [
        ("procedure p(; r) begin skip; r := 6 end p(; x)", json!({"r": "6"})),
        ("for x := 1 to 2 do skip od", json!({"x": "2"})),
        ("a := 7; for x := a to 2 do skip od", json!({"a": "7"})),
        ("a := 1; x := a; var x := 5 in x := x + 1; y := x end; skip", json!({"a": "1"})),
    ];
    for machine in ["sos", "asm", "vm"] {
        // By the rules, the end of a block is an assignment.
        for (program, read) in cases.iter().filter(|(program, _)| machine != "sos" || !program.contains("var")) {
            let ran = within(root(), &["-e", program, "--semantics", machine, "--format", "json"], "c\norigin x\n");
            assert_eq!(&ran.objects()[1]["read"], read, "{machine}: {program}");
        }
    }
}

#[test]
fn a_logical_variable_of_a_loop_s_body_gets_a_new_value_in_each_round() {
    let ends = |post: &str| {
        let program = format!("while x > 0 do {{ x = Z }} x := x - 1 {{ {post} }} od");
        let ran = within(root(), &["-e", &program, "x=3", "--format", "json"], "continue\n");
        (ran.object()["step"].clone(), ran.err)
    };
    assert_eq!(ends("x = Z - 1"), (json!(12), String::new()));
    assert_eq!(ends("Z > 2").0, json!(6));
}

fn asked(program: &str, commands: &str) -> Vec<serde_json::Value> {
    within(root(), &["-e", program, "--format", "json"], commands).objects()
}

#[test]
fn lone_assignments_just_before_a_program_are_its_start_state() {
    let typed = "step\ny := 1\nx := 4\nwhile x > 1 do y := y * x; x := x - 1 od\ncontinue\n";
    for old in ["z := 1; skip", "abort; skip"] {
        assert_eq!(asked(old, typed)[4]["state"], json!({"x": "1", "y": "24"}), "{old}");
    }
    assert_eq!(asked("skip; skip; skip", "step\nx := 4\nstep\nskip; skip\n")[3]["state"], json!({}));
}

#[test]
fn a_variable_is_followed_through_calls_on_every_machine() {
    let program = "procedure inc(; w) begin skip; w[1] := w[1] + 1 end procedure other(v) begin skip end \
                   v[1] := 5; other(0); inc(; v); skip";
    for machine in ["sos", "asm", "vm"] {
        let history = &asked(program, &format!("option semantics {machine}\nhistory v[1]\n"))[1]["history"];
        let values: Vec<_> = history.as_array().unwrap().iter().map(|change| &change["value"]).collect();
        assert_eq!(json!(values), json!(["0", "5", "6"]), "{machine}");
    }
}

#[test]
fn a_move_tells_of_all_that_it_passes() {
    assert_eq!(asked("print 7; print 8", "next 2\n")[0]["output"], json!(["7", "8"]));
    for command in ["step 3\n", "step 30\n", "goto 3\n"] {
        let passed = &asked("x := 1; { x > 1 } skip; skip; skip", command)[0]["assertions_passed"];
        assert_eq!(passed, &json!([{"step": 1, "line": 1}]), "{command}");
    }
}

#[test]
fn no_change_of_semantics_loses_an_edit() {
    let objects = asked("x := 1; skip", "step\nset x = 9\noption semantics natural\noption semantics vm\nundo\n");
    assert_eq!([&objects[2]["state"], &objects[4]["state"]], [&json!({"x": "9"}); 2]);
}

#[test]
fn a_long_piped_program_ends_where_it_is_complete() {
    let body = "x := x + 1\n\nprint x\n".repeat(700);
    let objects = within(root(), &["--format", "json"], &format!("if true then (\n{body})\nx := 5\nc\n")).objects();
    assert_eq!((objects.len(), &objects[2]["state"]), (3, &json!({"x": "705"})));
}

#[test]
fn a_program_may_start_with_print() {
    assert_eq!(asked("skip", "print 7; print 8\nnext 2\n")[1]["output"], json!(["7", "8"]));
    assert_eq!(asked("skip", "print [x := 1; x := 2] x = 2\n")[0]["value"], "true");
}

#[test]
fn reloading_says_that_it_drops_the_edits() {
    let shown = within(root(), &["factorial", "x=3"], "step\nx := 5\nreload\n").err;
    assert!(shown.contains("the edits belonged to the old run"), "{shown}");
}

#[test]
fn an_export_s_limit_is_not_the_outcome_at_the_cursor() {
    let ran =
        within(folder(&[]).path(), &["factorial", "x=3", "--max-steps", "3", "--format", "json"], "export e.md\n");
    assert_eq!((&ran.object()["exported"], &ran.object()["outcome"]), (&json!("e.md"), &json!(null)));
}
