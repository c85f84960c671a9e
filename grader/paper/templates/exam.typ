// Sets the JSON in `sys.inputs.document`: exam papers, or an answer key. nodes.py makes its text.
#let data = json(bytes(sys.inputs.document))
#let grey = luma(90)

#let maths(node) = {
  let (kind, ..inside) = node
  let first = inside.at(0, default: none)
  if kind == "symbol" { [#symbol(first)] }
  else if kind == "row" { first.map(maths).sum(default: []) }
  else if kind == "upright" { text(first) }
  else if kind == "op" { math.op(first, limits: first in ("lim", "max", "min", "sup", "inf")) }
  else if kind == "mod" { math.class("binary", math.upright(text("mod"))) }
  else if kind == "thousands" { math.class("normal", [#symbol(",")]) }
  else if kind == "space" { h(first * 1em) }
  else if kind == "big" { math.stretch([#symbol(first)], size: inside.at(1) * 1em) }
  else if kind == "frac" { math.frac(..inside.map(maths)) }
  else if kind == "stack" { math.vec(delim: none, ..inside.map(maths)) }
  else if kind == "sqrt" { math.sqrt(maths(first)) }
  else if kind == "root" { math.root(maths(inside.at(1)), maths(first)) }
  else if kind == "overline" { math.overline(maths(first)) }
  else if kind == "accent" { math.accent(maths(first), inside.at(1)) }
  else if kind == "fenced" { math.lr(maths(first)) }
  else if kind == "style" { (if inside.at(1) { math.display } else { math.inline })(maths(first)) }
  else if kind == "attach" {
    let base = if inside.at(2) { math.limits(maths(first)) } else { maths(first) }
    math.attach(base, ..inside.at(1).pairs().map(((place, script)) => (place, maths(script))).to-dict())
  } else if kind == "grid" {
    let (rows, alignments, large) = inside
    let cell(node) = box(math.equation(if large { math.display(maths(node)) } else { maths(node) }))
    math.vec(delim: none, {
      set text(top-edge: "bounds", bottom-edge: "bounds")
      box(grid(
        columns: alignments.len(), row-gutter: 0.6em, column-gutter: if large { 0.28em } else { 1em },
        align: alignments.map(side => horizon + (left: left, right: right).at(side, default: center)),
        ..rows.map(row => row.map(cell)).flatten(),
      ))
    })
  }
}

#let prose(node) = {
  let (kind, ..inside) = node
  let first = inside.first()
  let all(nodes) = nodes.map(prose).sum(default: [])
  if kind == "text" { text(first) }
  else if kind == "code" { raw(first, block: inside.at(1)) }
  else if kind == "maths" { math.equation(maths(first)) }
  else if kind == "display" {
    // Inline pieces, since a block equation cannot wrap.
    block(width: 100%, above: 1em, below: 1em, {
      show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
      align(center, math.equation(first.map(piece => math.display(maths(piece))).sum()))
    })
  }
  else if kind == "table" {
    let rule(x, y) = if y == 0 { (bottom: 0.5pt) }
    let cells = first.map(row => row.map(prose)).flatten()
    let grid = table(columns: first.first().len(), stroke: rule, inset: (x: 0.7em, y: 0.45em), ..cells)
    block(width: 100%, breakable: first.len() > 15, align(center, grid))
  }
  else if kind == "paragraph" { all(first) + parbreak() }
  else if kind == "strong" { strong(all(first)) }
  else if kind == "heading" { block(strong(all(first))) }
  else if kind == "em" { emph(all(first)) }
  else if kind == "bullet_list" { list(..first.map(prose)) }
  else if kind == "ordered_list" { enum(..first.map(prose)) }
  else if kind == "hardbreak" { linebreak() }
  else { all(first) }
}

#let beside(label, body, points) = grid(
  columns: (2.5em, 1fr, auto), column-gutter: (0pt, 1em), strong(label), body, text(9pt, grey, points),
)

#let blank(width) = box(width: width, stroke: (bottom: 0.5pt + grey), height: 1em)

#let item(it) = block(breakable: false, above: 1.3em, {
  beside(it.label, {
    prose(it.prompt)
    for (letter, option) in it.options {
      block(spacing: 0.8em, grid(columns: (1.6em, 1fr), letter + ".", prose(option)))
    }
    text(9.5pt, grey, prose(it.instruction))
  }, it.points)
  pad(left: 2.5em, block(width: 100%, height: it.room * 1mm, above: 0.7em, stroke: 0.4pt + luma(150), radius: 2pt, inset: 8pt,
    align(bottom + right, if it.typed [#raw(it.name) = #blank(7cm)] else { text(grey, raw(it.name)) }),
  ))
})

#let answer(it) = block(above: 0.8em, {
  show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
  beside(it.label, grid(columns: (13em, 1fr), raw(it.name), prose(it.answer)), it.points)
})

#let banner(paper) = {
  grid(columns: (1fr, auto), column-gutter: 1em, align: bottom, text(17pt, strong(data.title)), text(12pt, strong(paper.version)))
  block(above: 1.2em, grid(columns: (1fr, auto), column-gutter: 1em,
    if paper.student == none [Name #blank(7cm) #h(1em) Id #blank(3.5cm)] else { text(12pt, paper.student) },
    paper.points,
  ))
  block(above: 0.8em, line(length: 100%, stroke: 0.8pt))
}

#let footer(label) = context text(8.5pt, grey, [#label #h(1fr) Page #counter(page).display()])

#set document(title: data.title, date: none)
#set page(paper: data.size, margin: (x: 20mm, top: 18mm, bottom: 22mm))
#set text(11pt, font: "New Computer Modern", lang: "en")
#show heading: set text(12.5pt)
#show heading: set block(above: 1.6em, below: 0.9em)

#if data.key {
  set page(footer: footer("For staff only · " + data.title))
  text(17pt, strong("Answer key: " + data.title))
  for paper in data.papers {
    heading(paper.label)
    for section in paper.sections {
      block(above: 1.2em, sticky: true, emph(section.heading))
      section.items.map(answer).sum()
      if section.worked != none { pad(left: 2.5em, text(10pt, prose(section.worked))) }
    }
  }
} else {
  for paper in data.papers {
    // Printed on both sides, each paper must still begin a sheet.
    pagebreak(weak: true, to: "odd")
    set page(footer: footer(paper.label))
    counter(page).update(1)
    banner(paper)
    prose(paper.instructions)
    for section in paper.sections {
      heading[#section.heading #h(1fr) #text(10pt, weight: "regular", section.points)]
      block(width: 100%, sticky: true, prose(section.statement))
      section.items.map(item).sum()
    }
  }
}
