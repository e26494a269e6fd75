// Draws each row of pictures on a page of its own, under any titles. The texts come as JSON.
#let data = json(bytes(sys.inputs.figures))

#set page(width: auto, height: auto, margin: 0pt)
#set text(font: data.fonts, lang: data.language)

#for row in data.rows {
  let titles = row.map(((svg, title, width)) => text(if width > 200 { 8pt } else { 6.5pt }, title))
  page(grid(
    columns: row.map(((svg, title, width)) => width * 1pt),
    column-gutter: 6pt, row-gutter: 3pt, align: bottom,
    ..if data.has_titles { titles.map(pad.with(top: 3pt)) },
    ..row.map(((svg, title, width)) => image(bytes(svg), format: "svg", width: width * 1pt)),
  ))
}
