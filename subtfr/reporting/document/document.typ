// Lays out a document of subtfr's. All its texts come as JSON, so none of them is ever markup.
#let data = json(bytes(sys.inputs.document))
#let (blue, grey) = (rgb("#0072B2"), rgb("#595959"))

#set document(title: data.title, keywords: data.keyword, date: none)
#set text(font: data.fonts, size: 9pt, lang: data.language)
#set par(leading: 0.6em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 56pt, top: 56pt, bottom: 62pt),
  footer: text(7pt, grey, grid(
    columns: (1fr, 30pt),
    data.footer, align(end, context str(here().page())),
  )),
)
#show title: set text(19pt)
#show heading.where(level: 1): set text(12.5pt, blue)
#show heading.where(level: 2): set text(8.5pt)
#show heading.where(level: 2): set block(above: 1.1em, below: 0.5em)

#let paragraph(it) = {
  if it.style == "body" { par(it.text) }
  else if it.style == "lead" { par(text(8.5pt, grey, it.text)) }
  else if it.style == "alert" { par(text(rgb("#B04A00"), strong(it.text))) }
  else { block(sticky: true, par(text(7.5pt, grey, it.text))) }
}

#let contents(it) = {
  set text(8pt)
  block(sticky: true, strong(it.title))
  outline(title: none, depth: 1)
}

#let facts(it) = {
  set text(7.5pt)
  table(
    columns: (104pt, 1fr), stroke: none, inset: (left: 0pt, right: 6pt, y: 2.5pt),
    ..it.rows.map(((label, fact)) => (text(grey, label), fact)).flatten(),
  )
}

// The rows of one area stay on one page, beside its name.
#let numbers(it) = {
  set text(7pt)
  set par(leading: 0.4em)
  let starts = range(it.rows.len()).filter(y => it.rows.at(y).first() != "") + (it.rows.len(),)
  let area((first, after)) = {
    let name = it.rows.at(first).first()
    if first in it.bold_rows { name = strong(name) }
    (
      table.hline(stroke: if first == 0 { 0.5pt } else { 0.3pt + luma(220) }),
      if after - first == 1 { name }
      else { table.cell(rowspan: after - first, breakable: false, align: start + top, inset: (top: 2.6pt), name) },
      it.rows.slice(first, after).map(row => row.slice(1)),
    )
  }
  let extra-lines(row) = calc.max(..range(it.label_count).map(x => calc.floor(row.at(x).len() * 4.2 / it.widths.at(x))))
  table(
    columns: it.widths.map(width => width * 1pt),
    // Fixed heights and no insets take half the memory. A label that may need more lines gets their room.
    rows: (auto,) + it.rows.map(row => 10.5pt + 8pt * extra-lines(row)),
    inset: 0pt,
    stroke: none,
    align: (start + horizon,) * it.label_count + (end + horizon,) * (it.widths.len() - it.label_count),
    fill: (x, y) => if y - 1 in it.bold_rows { luma(242) },
    table.header(..it.headings.enumerate().map(((x, heading)) => table.cell(inset: (y: 3pt, left: if x < it.label_count { 0pt } else { 5pt }), strong(heading)))),
    ..starts.windows(2).map(area).flatten(),
  )
}

#let legend(it) = block(sticky: true, par(text(7.5pt,
  it.keys.map(((symbol, colour, name)) => box[#text(rgb(colour), symbol) #name]).join(h(1em, weak: true) + " "),
)))

// The pictures of a figure have been drawn already, as one page of another PDF.
#let pictures(it) = block(spacing: 6pt, image(it.file, page: it.page, alt: it.description))

#let layouts = (
  Heading: it => heading(level: it.level, it.text),
  Paragraph: paragraph, Contents: contents, Facts: facts, Grid: numbers, Legend: legend, Figure: pictures,
)

#title()
#for it in data.blocks { layouts.at(it.kind)(it) }
