#let kw(word) = math.class("normal", math.upright(math.bold(word)))  // a keyword
#let var(name) = math.class("normal", math.italic(name))             // a variable
#let rn(name) = math.class("normal", math.upright(math.sans(name)))  // the name of a rule
#let blank = box(width: 18em, height: 2em, baseline: 0.4em, stroke: (bottom: 0.4pt))
// Scales a line down if it is too wide.
#let shrink(body) = layout(room => {
  let width = measure(body).width
  scale(calc.min(1, room.width / (width + 1pt)) * 100%, reflow: true, box(width: width + 1pt, body))
})
#let lines(..all) = {
  set math.lr(size: 0pt)
  grid(columns: 1fr, row-gutter: 0.65em, ..all.pos().map(shrink))
}
#let program(..all) = pad(left: 2em, bottom: 1em, lines(..all))
#let step(number, arrow, by: none, aside: none, ..all) = block(breakable: all.pos().len() > 12, grid(
  columns: (2em, 1.2em, 1fr), column-gutter: 0.3em, align: (right, center, left),
  [~#text(0.7em)[#number]], arrow, layout(room => {
    let (all, note) = (all.pos(), text(0.8em)[#by #h(1em) #aside])
    let free = room.width - measure(all.last()).width - measure(note).width
    if free > 10pt { all.last() += h(free - 2pt) + note } else { all.push(h(calc.max(0pt, room.width - measure(note).width - 2pt)) + note) }
    lines(..all)
  }),
))
