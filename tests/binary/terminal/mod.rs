mod picture;
mod pty;

use pty::Terminal;

use crate::runner::{folder, root};

const RIGHT: &str = "\u{1b}[C";
const LEFT: &str = "\u{1b}[D";
const UP: &str = "\u{1b}[A";
const CTRL_C: &str = "\u{3}";
const CTRL_D: &str = "\u{4}";

#[test]
fn the_repl_steps_completes_and_remembers() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), &["factorial", "x=3", "--set", "state=updates"]);
    terminal.prompts().press("step 12\r").shows("12 ⇒ σ[6/y][1/x]").prompts();
    terminal.press("reverse-c\t").shows("reverse-continue").press("\r").shows("  0   ⟨▸ y := 1;").prompts();
    terminal.press("half typed").shows("half typed").press(CTRL_C).prompts().press("print x * 111\r").shows("333");
    assert_eq!(terminal.prompts().press(CTRL_D).exit_code(), 0);
    Terminal::open(home.path(), &[]).prompts().press(UP).shows("sostep> print x * 111");
}

#[test]
fn a_program_can_be_typed_over_lines_or_pasted() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), &[]);
    terminal.prompts().press("while x < 2 do\r").press("x := x + 1\r").press("od\r").shows("0   ⟨").prompts();
    terminal.press("c\r").shows("Terminated after 9 steps").prompts();
    terminal.press("\u{1b}[200~a := 1;\nb := a + 41\u{1b}[201~\r").shows("⟨▸ a := 1; b := a + 41").prompts();
    terminal.press("c\r").shows("b ↦ 42");
}

#[test]
fn ctrl_c_ends_a_long_run_at_the_step_reached() {
    let home = folder(&[]);
    let mut terminal =
        Terminal::open(home.path(), &["-e", "while x < 1000000000000000 do x := x + 1 od", "x=0", "--max-steps", "0"]);
    terminal.prompts().press("continue\r").shows("Ctrl-C").press(CTRL_C).shows("Interrupted").prompts();
    terminal.press("print x > 1000 ? 7 * 6 : 0\r").shows("\n42\n");
}

#[test]
fn the_view_steps_follows_a_resize_and_leaves_at_the_same_step() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), &["factorial", "x=3"]);
    terminal.prompts().press("view\r").shows("0 of 12");
    assert!(terminal.screen().alternate_screen());
    terminal.press(&RIGHT.repeat(5)).shows("5 of 12").press(LEFT).shows("4 of 12");
    terminal.resize(30, 120).until(|screen| screen.rows(0, 120).last().unwrap().contains("leave"));
    terminal.press("q").until(|screen| !screen.alternate_screen()).shows("4 ⇒").prompts();
    assert!(!terminal.screen().hide_cursor());
}

#[test]
fn the_view_gives_the_terminal_back_when_it_is_told_to_end() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), &["factorial", "x=3"]);
    terminal.prompts().press("view\r").shows("0 of 12").terminate().exit_code();
    assert!(!terminal.screen().alternate_screen() && !terminal.screen().hide_cursor());
}

#[test]
fn a_presentation_goes_both_ways_and_visits_the_repl() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), &["replay", "factorial", "--present"]);
    terminal.shows("1 of ").press(RIGHT).press(RIGHT).shows("3 of ").shows("[while]");
    terminal.press(LEFT).shows("2 of ").until(|screen| !screen.contents().contains("[while]"));
    terminal.press("r").prompts().press("print y + 41\r").shows("\n42\n").prompts().press("quit\r").shows("2 of ");
    assert_eq!(terminal.press("q").exit_code(), 0);
    assert!(!terminal.screen().alternate_screen());
}

/// `SOSTEP_DRAW=1 cargo test picture` draws it anew.
#[test]
fn the_readme_s_picture_is_real() {
    let (home, path) = (folder(&[]), root().join("docs/view.svg"));
    let mut terminal = Terminal::open(home.path(), &["factorial", "x=3"]);
    terminal.prompts().press("break 4\rgoto 4\rview\r").shows("4 of 12").shows("q leave");
    let picture = picture::svg(terminal.screen());
    if std::env::var_os("SOSTEP_DRAW").is_some() {
        std::fs::write(&path, &picture).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), picture);
}
