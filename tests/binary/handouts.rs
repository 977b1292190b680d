//! The exports, held against the tools that read them.

use std::path::Path;
use std::process::Command;

use crate::runner::{folder, root, sostep, within};

/// Its names and its first comment would break each format if they were not escaped.
const SORTING: &str = "tests/sorting.while";

fn tool(folder: &Path, name: &str, arguments: &[&str]) -> String {
    let output =
        Command::new(name).args(arguments).current_dir(folder).output().unwrap_or_else(|_| panic!("needs {name}"));
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));
    text
}

/// Typesets each kind of handout, and checks that every word lies within the margins.
fn typesets(format: &str, file: &str, compile: impl Fn(&Path)) {
    let handouts: [&[&str]; 10] = [
        &[
            "trace",
            "-e",
            "x := -1 ^ 2 % 3 / 1; if x # 0 && !(x == 1) then v[x] := x < 0 ? 1 : 2 fi",
            "--set",
            "expressions=small",
        ],
        &["table", SORTING],
        &["trace", "factorial", "x=1", "--course", "software-foundations", "--set", "state=updates"],
        &["tree", "factorial", "x=2", "--course", "bristol"],
        &["trace", "factorial", "x=3"],
        &["trace", "factorial", "x=3", "--blank", "states,rules", "--set", "notation=darmstadt"],
        &["tree", "factorial", "x=9", "--set", "notation=zurich"],
        &["trace", SORTING],
        &["tree", SORTING],
        &["tree", SORTING, "--step", "56"],
    ];
    for arguments in handouts {
        let folder = folder(&[(file, &sostep(&[arguments, &["--format", format]].concat()).out)]);
        compile(folder.path());
        let boxes = tool(folder.path(), "pdftotext", &["-bbox", "out.pdf", "-"]);
        let furthest = |edge: &str| {
            let values = boxes.split(edge).skip(1).map(|rest| rest.split('"').nth(1).unwrap().parse::<f64>().unwrap());
            values.reduce(f64::max).unwrap()
        };
        // A4 is 595 by 842 points. The margins are 57, and the page number stands in the lower one.
        // A slide is 454 by 255.
        let (width, height) = if format == "beamer" { (430.0, 255.0) } else { (542.0, 825.0) };
        assert!(furthest("xMax") < width && furthest("yMax") < height, "{arguments:?}");
        assert_eq!(boxes.contains("input{x}"), arguments.contains(&SORTING), "{arguments:?}");
    }
}

fn pdflatex(folder: &Path) -> String {
    tool(folder, "pdflatex", &["-halt-on-error", "-interaction=nonstopmode", "out.tex"])
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn latex_compiles_and_stays_on_the_page() {
    typesets("latex", "out.tex", |folder| assert!(!pdflatex(folder).contains("Overfull")));
}

#[test]
#[ignore = "needs pdflatex with beamer, and pdftotext"]
fn slides_compile_and_stay_in_their_frames() {
    typesets("beamer", "out.tex", |folder| assert!(!pdflatex(folder).contains("Overfull \\hbox")));
}

#[test]
#[ignore = "needs pdflatex with beamer, and pdftotext"]
fn each_overlay_adds_one_transition() {
    let folder = folder(&[("out.tex", &sostep(&["trace", "factorial", "x=3", "--format", "beamer"]).out)]);
    pdflatex(folder.path());
    let text = tool(folder.path(), "pdftotext", &["out.pdf", "-"]);
    let arrows: Vec<usize> = text.split('\u{c}').map(|page| page.matches('⇒').count()).collect();
    assert!(arrows.array_windows().all(|[before, after]| *after == 0 || *after == before + 1), "{arrows:?}");
    // The factorial of 3 takes 12 transitions.
    assert_eq!(arrows.iter().filter(|count| **count > 0).count(), 12);
}

#[test]
#[ignore = "needs pdflatex with beamer"]
fn fragments_fit_inside_a_frame() {
    let fragment = |job| sostep(&[job, "factorial", "x=1", "--format", "latex", "--fragment"]).out;
    let frames = ["trace", "tree", "table"].map(|job| format!("\\begin{{frame}}\n{}\\end{{frame}}\n", fragment(job)));
    let preamble = r"\documentclass{beamer}\usepackage{amsmath,amssymb,graphicx,ebproof}\begin{document}";
    let folder = folder(&[("out.tex", &format!("{preamble}\n{}\\end{{document}}", frames.concat()))]);
    assert!(!pdflatex(folder.path()).contains("Overfull"));
}

#[test]
fn latex_reads_as_if_written_by_hand() {
    let latex =
        sostep(&["trace", "-e", "if x <> 1 then x := x - 1 fi", "x=3", "--course", "nielson", "--format", "latex"]).out;
    for line in [
        r"$\kw{if}\ x \neq 1\ \kw{then}\ x := x - 1\ \kw{fi}$",
        r"$[\rn{if}^{\rn{tt}}_{\rn{sos}}]$",
        r"$[x \mapsto 2]$",
    ] {
        assert!(latex.contains(line), "{line} in {latex}");
    }
}

#[test]
fn the_parts_of_a_tree_are_numbered_as_they_are_named() {
    let text = sostep(&["tree", "factorial", "x=9", "--format", "latex"]).out;
    let numbers = |before: &str| -> Vec<usize> {
        text.split(before)
            .skip(1)
            .map(|rest| rest.trim_start_matches('{').split(['}', '$']).next().unwrap().parse().unwrap())
            .collect()
    };
    let parts: Vec<usize> = (1..=numbers("\\hypo{D_").len()).collect();
    assert!(parts.len() > 2);
    assert_eq!((numbers("\\hypo{D_"), numbers("\\noindent $D_")), (parts.clone(), parts));
}

#[test]
#[ignore = "needs pdflatex"]
fn latex_sets_every_latin_letter() {
    let letters: String = ('À'..='ž').filter(|c| c.is_alphabetic() && !"ĦħĲĳĸĿŀŉŦŧ".contains(*c)).collect();
    let ran = sostep(&["trace", "-e", &format!("ręka := 1; {letters}șțệ := 2"), "--format", "latex"]);
    assert!(ran.out.contains("ręka") && !ran.out.contains("U+") && ran.err.is_empty());
    pdflatex(folder(&[("out.tex", &ran.out)]).path());
    assert!(sostep(&["trace", "-e", "рука := 1", "--format", "latex"]).err.contains("pdflatex has no `р`"));
}

#[test]
fn export_takes_any_path_with_spaces() {
    let folder = folder(&[]);
    std::fs::create_dir(folder.path().join("week 1.b")).unwrap();
    let cases = [
        ("./my run.txt 0..1", "my run.txt"),
        ("\"week 1.b/a b.md\" why 1", "week 1.b/a b.md"),
        ("v1.2 x.tex", "v1.2 x.tex"),
    ];
    for (typed, file) in cases {
        assert_eq!(within(folder.path(), &["-e", "skip"], &format!("export {typed}\n")).code, 0);
        assert!(folder.path().join(file).is_file(), "{typed}");
    }
}

#[test]
#[ignore = "needs Python's typst package and pdftotext"]
fn typst_compiles_and_stays_on_the_page() {
    typesets("typst", "out.typ", |folder| {
        tool(folder, "python3", &["-c", "import typst; typst.compile('out.typ', output='out.pdf')"]);
    });
}

#[test]
#[ignore = "needs chromium"]
fn the_page_steps_by_keys_and_slider() {
    let driver = r#"<script>
        const seen = [], note = () => seen.push(byId("counter").textContent + ":" + byId("state").firstChild.textContent);
        const press = key => dispatchEvent(new KeyboardEvent("keydown", { key }));
        ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"].forEach(press); note();
        byId("slider").value = 1; byId("slider").dispatchEvent(new Event("input")); note();
        press("End");
        seen.push(byId("source").firstChild.textContent.includes("</" + "script> \\input{x}"));
        seen.push(document.documentElement.scrollWidth <= innerWidth, !!document.querySelector(".inference"));
        document.body.textContent = "RESULT " + seen.join("|");
    </script></body>"#;
    let folder =
        folder(&[("page.html", &sostep(&["trace", SORTING, "--format", "html"]).out.replace("</body>", driver))]);
    for size in ["--window-size=1280,720", "--window-size=390,800"] {
        let mut flags = vec!["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"];
        flags.extend(["--disable-component-update", "--user-data-dir=profile", size, "--dump-dom", "page.html"]);
        // Chromium does not start as root with its sandbox on.
        flags.extend((tool(folder.path(), "id", &["-u"]).trim() == "0").then_some("--no-sandbox"));
        let page = tool(folder.path(), "chromium", &flags);
        let result = page.split("RESULT ").nth(1).unwrap().split('<').next().unwrap().trim();
        assert_eq!(result, "step 2 of 164:a_b ↦ 0 (was unset)|step 1 of 164:größe ↦ 6 (was unset)|true|true|true");
    }
}

#[test]
fn the_user_s_text_stays_text() {
    let export = |format| sostep(&["trace", SORTING, "--to", "3", "--format", format]).out;
    assert!(!export("latex").contains("\\input") && export("latex").contains("a\\_b"));
    assert!(export("typst").contains(r#"$"// Sorting and counting </script> \\input{x}"#));
    assert_eq!(export("html").matches("</script>").count(), 2);
    assert!(!export("html").contains("://"));
    let fenced = within(root(), &["trace", "-", "--format", "markdown"], "/*\n```\n*/ skip").out;
    assert!(fenced.contains("````text\n/*\n```\n"), "{fenced}");
}

#[test]
fn export_picks_the_format_by_the_extension() {
    let folder = folder(&[]);
    for (file, format) in [("a.tex", "latex"), ("a.typ", "typst"), ("a.md", "markdown"), ("a.html", "html")] {
        assert_eq!(within(folder.path(), &["factorial", "x=3"], &format!("export {file}\n")).code, 0);
        let printed = sostep(&["trace", "factorial", "x=3", "--format", format]).out;
        assert_eq!(std::fs::read_to_string(folder.path().join(file)).unwrap(), printed);
    }
}
