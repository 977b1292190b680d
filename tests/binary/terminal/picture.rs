//! A screen as SVG, for the README.

use vt100::{Cell, Color, Screen};

const PALETTE: [&str; 8] = ["#555", "#f47067", "#6bd67a", "#e3c35a", "#7db4ff", "#d9a0f5", "#62d0dc", "#e6e6e6"];

fn attributes(cell: &Cell) -> String {
    let fill = if let Color::Idx(index) = cell.fgcolor() { PALETTE[usize::from(index % 8)] } else { PALETTE[7] };
    let marks = [
        (cell.bold(), r#" font-weight="bold""#),
        (cell.dim(), r#" opacity=".6""#),
        (cell.underline(), r#" text-decoration="underline""#),
    ];
    format!(r#"fill="{fill}"{}"#, marks.iter().filter(|(is_on, _)| *is_on).map(|(_, mark)| *mark).collect::<String>())
}

pub fn svg(screen: &Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let mut lines = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}" "#, columns * 9 + 24, rows * 18 + 24),
        r#"font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15" xml:space="preserve">"#.into(),
        r##"<rect width="100%" height="100%" rx="8" fill="#1b1d23"/>"##.into(),
    ];
    for row in 0..rows {
        let cells: Vec<_> = (0..columns).map(|column| (column, screen.cell(row, column).unwrap())).collect();
        for run in cells.chunk_by(|(_, a), (_, b)| attributes(a) == attributes(b)) {
            let text: String =
                run.iter().map(|(_, cell)| if cell.has_contents() { cell.contents() } else { " " }).collect();
            if !text.trim().is_empty() {
                // Each character is placed, since fonts differ in the width of symbols.
                let xs =
                    run.iter().take(text.trim_end().chars().count()).map(|(column, _)| (column * 9 + 12).to_string());
                let (xs, y) = (xs.collect::<Vec<_>>().join(" "), row * 18 + 26);
                let text = text.trim_end().replace('&', "&amp;").replace('<', "&lt;").replace(' ', "\u{a0}");
                lines.push(format!(r#"<text x="{xs}" y="{y}" {}>{text}</text>"#, attributes(run[0].1)));
            }
        }
    }
    lines.join("\n") + "\n</svg>\n"
}
