// Trees place their own parts, because Typst takes exponential time over nested grids.
#let infer(conclusion, by: none, dashed: false, ..premises) = (
  conclusion: conclusion, label: by, dashed: dashed, premises: premises.pos(),
)
#let moved(parts, dx, dy) = parts.map(((x, y, part)) => (x + dx, y + dy, part))
#let laid-out(node) = {
  if type(node) == content {
    let (width, height) = measure(node)
    return (width: width, height: height, from: 0pt, to: width, parts: ((0pt, 0pt, box(width: width + 1pt, node)),))
  }
  let (label, conclusion) = (laid-out(text(0.7em, node.label)), laid-out(node.conclusion))
  let (parts, x, height, from, to) = ((), 0pt, 0pt, none, 0pt)
  for premise in node.premises.map(laid-out) {
    parts += moved(premise.parts, x, conclusion.height + 9pt)
    if from == none { from = premise.from }
    (to, height) = (x + premise.to, calc.max(height, premise.height))
    x += premise.width + 15pt
  }
  if from == none { from = 0pt }
  let (middle, bar) = ((from + to) / 2, calc.max(to - from, conclusion.width))
  let (start, shift) = (middle - conclusion.width / 2, calc.max(0pt, bar / 2 - middle))
  let stroke = (thickness: 0.5pt, dash: if node.dashed { "dashed" } else { "solid" })
  parts += moved(conclusion.parts, start, 0pt) + moved(label.parts, middle + bar / 2 + 3pt, conclusion.height + 2pt)
  parts.push((middle - bar / 2, conclusion.height + 4pt, line(length: bar, stroke: stroke)))
  (
    width: shift + calc.max(x - 15pt, middle + bar / 2 + 3pt + label.width), height: conclusion.height + 9pt + height,
    from: shift + start, to: shift + start + conclusion.width, parts: moved(parts, shift, 0pt),
  )
}
#let tree(name: none, root) = block(spacing: 2em, width: 100%, breakable: false, {
  set math.lr(size: 0pt)
  if name != none [#name is]
  context {
    let (width, height, parts) = laid-out(root)
    let placed = parts.map(((x, y, part)) => place(bottom + left, dx: x, dy: -y, part))
    align(center, shrink(box(width: width, height: height, placed.join())))
  }
})
