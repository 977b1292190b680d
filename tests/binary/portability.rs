//! What Windows' shells leave to the program: wildcards, and writing a file in UTF-8.

use crate::runner::{folder, within};

#[test]
fn check_expands_wildcards_itself() {
    let (right, wrong) = ("<x := 1, {}> => {x -> 1}", "<x := 1, {}> => {x -> 2}");
    let class = folder(&[("[a].txt", right), ("[b].txt", wrong), ("notes.md", "")]);
    let marked = within(class.path(), &["check", "[?].t*", "--format", "json"], "");
    let verdicts: Vec<_> = marked.objects().iter().map(|one| (one["file"].clone(), one["correct"].clone())).collect();
    assert_eq!(verdicts, [("[a].txt".into(), true.into()), ("[b].txt".into(), false.into())]);
    let none = within(class.path(), &["check", "*.tex"], "");
    assert!(none.code == 2 && none.err.contains("there is no file `*.tex`"), "{}", none.err);
}

#[test]
fn a_file_gets_the_bytes_of_standard_output() {
    let home = folder(&[("out", "old")]);
    for arguments in [
        "trace factorial x=3 --format html",
        "tree factorial x=2 --format typst",
        "table factorial x=3 --format csv",
        "explore lost-update --format dot",
        "type fact --format latex",
        "compile factorial",
        "courses leroy",
        "completions powershell",
        "run -e abort",
    ] {
        let words: Vec<_> = arguments.split(' ').collect();
        let shown = within(home.path(), &words, "");
        let written = within(home.path(), &[&words[..], &["--output", "out"]].concat(), "");
        assert_eq!((written.code, &*written.out), (shown.code, ""), "{arguments}");
        assert_eq!(std::fs::read_to_string(home.path().join("out")).unwrap(), shown.out, "{arguments}");
    }
    within(home.path(), &["trace", "factorial", "x=1", "--output", "a.tex"], "");
    assert!(std::fs::read_to_string(home.path().join("a.tex")).unwrap().contains("\\documentclass"));
}

#[test]
fn no_file_is_lost_to_a_command_that_fails_or_reads_it() {
    let home = folder(&[("a.while", "x := 1")]);
    for arguments in [
        &["trace", "-e", "x :="][..],
        &["check", "."],
        &["check", "*.while"],
        &["trace", "./a.while"],
        &["tree", "-e", "while true do skip od"],
        &[],
    ] {
        assert_ne!(within(home.path(), &[arguments, &["--output", "a.while"]].concat(), "").code, 0);
        assert_eq!(std::fs::read_to_string(home.path().join("a.while")).unwrap(), "x := 1");
    }
    assert_eq!(std::fs::read_dir(home.path()).unwrap().count(), 1);
}
