//! Choice, threads, scopes and the small constructs, from the outside.

use serde_json::{Value, json};

use crate::runner::{Ran, folder, root, sostep, within};

const RACE: &str = "x := 1 par (x := 2; x := x + 2)";

fn json(command: &str, text: &str, more: &[&str]) -> (i32, Value) {
    let ran = sostep(&[&[command, "-e", text, "--format", "json"], more].concat());
    (ran.code, ran.object())
}

fn marked(answer: &str, more: &[&str]) -> Ran {
    within(folder(&[("answer.txt", answer)]).path(), &[&["check", "answer.txt"], more].concat(), "")
}

#[test]
fn the_small_constructs_run() {
    let text = "read n; b := n > 2; a, c := 0, 1; loop n do a, c := c, a + c end; do n-- while n > 1; assert b";
    let state = json!({"a": "5", "b": "true", "c": "8", "n": "1"});
    for semantics in ["sos", "natural", "denotational"] {
        assert_eq!(json("run", text, &["--input", "5", "--semantics", semantics]).1["state"], state);
    }
    assert_eq!(json("run", text, &["--input", "1"]).1["outcome"], "error");
    assert!(sostep(&["run", "-e", text]).words().contains("--input"));
    assert_eq!(json("run", "assume false", &[]).1["outcome"], "stuck");
}

#[test]
fn the_new_words_are_still_variables_and_procedures() {
    for word in
        ["read", "assert", "assume", "loop", "havoc", "par", "atomic", "protect", "await", "proc", "is", "call", "own"]
    {
        let text =
            format!("{word} := 1\ny := {word}\n{word} := {word} + y\nif y = 0 or {word} > 1 then y := {word} fi");
        assert_eq!(json("run", &text, &[]).1["state"], json!({word: "2", "y": "2"}), "{word}");
        let text = format!("procedure {word}(a; r) begin r := a end y := 1\n{word}(3; y)");
        assert_eq!(json("run", &text, &[]).1["state"], json!({"y": "3"}), "{word}");
    }
}

#[test]
fn what_lacks_a_construct_names_it() {
    for (command, text, name) in [
        (&["run", "--semantics", "natural"][..], RACE, "`par`"),
        (&["run", "--semantics", "denotational"], "atomic skip end", "`atomic`"),
        (&["run", "--semantics", "vm"], "havoc x", "`havoc`"),
        (&["run", "--semantics", "asm"], "read x", "`read`"),
        (&["tree"], "await true", "`await`"),
        (&["verify"], "{ true } (skip par skip) { true }", "`par`"),
        (&["wp"], "begin proc p is skip; call p end { true }", "`proc`"),
    ] {
        let ran = sostep(&[command, &["-e", text]].concat());
        assert!(ran.code == 2 && ran.words().contains(&format!("has no {name}")), "{}", ran.words());
    }
    assert_eq!(json("compare", RACE, &[]).1["semantics"]["natural"]["outcome"], "not applicable");
    let table = sostep(&["compare", "-e", RACE]).out;
    let column = |word| table.lines().find_map(|line| line.find(word));
    assert_eq!([column("outcome"), column("all runs"), column("not applicable")], [Some("denotational  ".len()); 3]);
}

#[test]
fn each_final_state_comes_with_choices_that_lead_to_it() {
    let (code, found) = json("explore", RACE, &[]);
    assert_eq!((code, &found["configurations"], &found["complete"]), (0, &json!(9), &json!(true)));
    let finals = found["finals"].as_array().unwrap();
    assert_eq!(finals.iter().map(|end| end["state"]["x"].as_str().unwrap()).collect::<Vec<_>>(), ["4", "3", "1"]);
    for end in finals {
        assert_eq!(json("run", RACE, &["--choose", &end["choices"].to_string()]).1["state"], end["state"]);
    }
}

#[test]
fn the_exit_code_tells_trouble_from_an_incomplete_search() {
    for (text, more, key, code) in [
        ("skip or abort", &[][..], "error", 1),
        ("x := 0; (await x = 1 par await x = 2)", &[], "deadlock", 1),
        (RACE, &["--invariant", "x <> 3"], "violated", 1),
        ("x := 0; while x = 0 do (skip or x := 1) od", &[], "diverges", 0),
        ("x := 0; atomic while true do skip od end", &[], "diverges", 0),
        ("skip or assume false", &[], "complete", 0),
    ] {
        let (own, found) = json("explore", text, more);
        let flags = ["error", "deadlock", "violated", "diverges"].into_iter().filter(|flag| found[flag] == true);
        assert_eq!((own, flags.chain(["complete"]).next()), (code, Some(key)), "{text}");
    }
    for limit in [["--max-steps", "50"], ["--max-memory", "8M"]] {
        let (code, found) = json("explore", "x := 0; while true do x++ od", &limit);
        assert_eq!((code, &found["complete"], &found["diverges"]), (3, &json!(false), &json!(false)));
    }
}

#[test]
fn petersons_fault_is_found_and_its_mend_holds() {
    let faulty = std::fs::read_to_string(root().join("sessions/peterson.while")).unwrap();
    let mended = faulty.replace("turn := 2;\n    want1 := true;", "want1 := true; turn := 2;");
    assert_eq!([faulty, mended].map(|text| json("explore", &text, &["--invariant", "inside <= 1"]).0), [1, 0]);
}

#[test]
fn the_graph_has_a_node_for_each_configuration() {
    let dot = sostep(&["explore", "-e", RACE, "--format", "dot"]).out;
    assert_eq!((dot.matches("[label=").count() - dot.matches(" -> ").count(), dot.matches(" -> ").count()), (9, 8));
    let page = sostep(&["explore", "-e", "if x < 1 then skip fi or skip", "--format", "html"]).out;
    assert!(page.matches("<rect").count() == 4 && page.contains("x &lt; 1"), "{page}");
}

#[test]
fn a_student_goes_back_and_picks_the_other_thread() {
    let scratch = folder(&[]);
    let typed = "continue\nback 3\nchoose 2\nchoose 2\ncontinue\nsave race.session\nundo\nundo\ncontinue\n";
    let answers = within(scratch.path(), &["-e", RACE, "--format", "json"], typed).objects();
    assert_eq!([0, 4, 8].map(|i| answers[i]["state"]["x"].as_str().unwrap()), ["4", "1", "4"]);
    let replayed = within(scratch.path(), &["replay", "race.session"], "");
    assert!(replayed.out.contains("{x ↦ 1}\n") && replayed.code == 0, "{}", replayed.out);
}

#[test]
fn a_repeat_is_no_divergence_while_other_choices_are_to_come() {
    let text = "x := 0; while x = 0 do (skip or x := 1) od";
    assert_eq!(json("run", text, &[]).1["outcome"], "diverges");
    assert_eq!(json("run", text, &["--choose", "1,1,1,1,1,1,2"]).1["outcome"], "terminated");
    assert_eq!(json("run", text, &["--seed", "5"]).1["outcome"], "terminated");
}

#[test]
fn any_of_our_traces_is_a_right_answer() {
    let threads = "procedure p(a; r) begin t := a; r := t end \
        x := 0; ((var t := 1 in x := t end; await y > 0) par atomic p(2; y) end par (p(3; z) or havoc z))";
    let scopes = std::fs::read_to_string(root().join("sessions/scopes.while")).unwrap();
    for (text, course) in
        [threads, &scopes].into_iter().flat_map(|text| ["vienna", "cornell", "imperial"].map(|course| (text, course)))
    {
        for (seed, ascii) in [("1", "ascii=off"), ("2", "ascii=on"), ("3", "ascii=off")] {
            let scratch = folder(&[("task.while", text)]);
            let trace = within(
                scratch.path(),
                &["trace", "task.while", "--seed", seed, "--course", course, "--set", ascii],
                "",
            )
            .out;
            let ran =
                marked(&trace, &["--course", course, "--program", scratch.path().join("task.while").to_str().unwrap()]);
            assert_eq!(ran.code, 0, "{trace}{}", ran.words());
        }
    }
}

#[test]
fn a_sequence_that_no_run_makes_is_wrong() {
    let start = format!("⟨{RACE}, {{}}⟩\n");
    assert_eq!(marked(&format!("{start}⇒ ⟨x := 1 par x := x + 2, {{x ↦ 2}}⟩\n⇒* {{x ↦ 3}}"), &[]).code, 0);
    assert_eq!(marked(&format!("{start}⇒ ⟨x := 1 par x := x + 2, {{x ↦ 2}}⟩\n⇒* {{x ↦ 4}}"), &[]).code, 1);
    assert_eq!(marked(&format!("{start}⇒ ⟨x := 1 par x := 2, {{x ↦ 2}}⟩\n⇒* {{x ↦ 1}}"), &[]).code, 1);
    assert_eq!(marked("⟨x := 1 or x := 2, {}⟩\n⇒ ⟨x := 2, {}⟩ [or1]\n⇒ {x ↦ 2}", &[]).code, 1);
}

#[test]
fn the_tree_of_any_choice_is_right() {
    let tree = sostep(&["tree", "-e", "havoc y; (x := 1 or x := y)", "--choose", "12,2"]).out;
    assert_eq!(marked(&tree, &["--semantics", "natural"]).code, 0, "{tree}");
}

#[test]
fn the_three_scopes_give_the_books_values() {
    for ((scope, y), semantics) in [("static", "5"), ("mixed", "10"), ("dynamic", "6")]
        .into_iter()
        .flat_map(|case| ["sos", "natural", "denotational"].map(|own| (case, own)))
    {
        let ran = sostep(&[
            "run",
            "scopes",
            "--set",
            &format!("scope={scope}"),
            "--semantics",
            semantics,
            "--format",
            "json",
        ]);
        assert_eq!(ran.object()["state"], json!({"y": y}));
    }
    let factorial = "begin proc fac is begin var z := x; if x = 1 then skip else (x := x - 1; call fac; y := z * y) end; \
        (y := 1; call fac) end";
    assert_eq!(json("run", factorial, &["x=5"]).1["state"], json!({"x": "1", "y": "120"}));
    let deep = "begin proc p is if n > 0 then (n := n - 1; call p; s := s + 1) else skip; call p end";
    assert_eq!(json("run", deep, &["n=20000", "s=0"]).1["state"]["s"], "20000");
}

#[test]
fn globals_are_shared_only_on_request() {
    let text = "procedure add(n) begin sum := sum + n end sum := 1; add(2); add(3)";
    assert_eq!(json("run", text, &[]).1["state"]["sum"], "1");
    let all = json("compare", text, &["--set", "globals=on"]).1;
    assert_eq!((&all["agree"], &all["semantics"]["sos"]["state"]["sum"]), (&json!(true), &json!("6")));
}

#[test]
fn a_wrong_step_is_held_against_the_run_that_is_most_like_it() {
    let words = marked("⟨havoc x, {y ↦ 1}⟩\n⇒ {x ↦ 3, y ↦ 2}", &[]).words();
    assert!(words.contains("wrong value: y is 1, not 2"), "{words}");
}

#[test]
fn a_value_that_havoc_cannot_give_is_blamed_on_the_range() {
    let answer = "⟨havoc x; y := x, {}⟩\n⇒ ⟨y := x, {x ↦ 20}⟩\n⇒ {x ↦ 20, y ↦ 20}";
    let words = marked(answer, &[]).words();
    assert!(words.contains("`havoc` gives x a value from -8 to 8; the option `range`"), "{words}");
    assert_eq!(marked(answer, &["--set", "range=0..20"]).code, 0);
}
