//! Each `console` block of the README and the docs is run, and must show what sostep prints.

use crate::runner::{command, files, merged, root};

fn lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect()
}

#[test]
fn the_transcripts_are_real() {
    let mut checked = 0;
    for page in [vec![root().join("README.md")], files("docs", "md")].concat() {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        // A block that starts at the REPL's prompt goes on from the block before it.
        let all: String = blocks.collect();
        for transcript in all.split("\n$ sostep").skip(1) {
            let (arguments, rest) = transcript.split_once('\n').unwrap();
            let words = arguments.split('\'').enumerate();
            let words: Vec<_> = words
                .flat_map(|(i, part)| if i % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
                .collect();
            let (typed, shown): (Vec<_>, Vec<_>) =
                lines(rest).into_iter().partition(|line| line.starts_with("sostep> "));
            let typed: String = typed.iter().map(|line| format!("{}\n", &line["sostep> ".len()..])).collect();
            assert_eq!(lines(&merged(&mut command(root(), &words), &typed)), shown, "{}: {arguments}", page.display());
            checked += 1;
        }
    }
    assert!(checked > 5);
}
