// The building blocks of the dossier's pages.

#let ink = rgb("#1c2630")
#let navy = rgb("#12344d")
#let muted = rgb("#56626d")
#let accent = rgb("#b8321a")
#let amber = rgb("#b36b00")
#let faint = 0.4pt + rgb("#aab3bb")
#let wash = rgb("#eef2f5")
#let writing-line = 7mm

#let small(body) = text(7pt, fill: muted, body)
#let callout(colour, body) = block(width: 100%, fill: wash, stroke: (left: 2pt + colour), inset: 2.5mm, body)
#let tick = box(width: 2.8mm, height: 2.8mm, stroke: 0.5pt + ink, baseline: 0.4mm)
#let choices(..words) = words.pos().map(word => box[#tick #word]).join(h(2.5mm))
#let badge(words) = box(fill: accent, radius: 1mm, inset: (x: 2mm, y: 1.6mm), text(white, weight: "bold", words))

// Set text on one line. Long text is made smaller, and then cut short.
#let one-line(words, size) = layout(room => {
  let letters = words.split().join(" ", default: "").clusters()
  let width(shown, size) = measure(text(size, shown)).width
  let shown = letters.slice(0, calc.min(letters.len(), 200)).join(default: "")
  let fitted = 0.99 * size * (room.width / calc.max(width(shown, size), 1pt))
  let size = calc.min(size, calc.max(fitted, 0.6 * size, 6.5pt))
  while width(shown, size) > room.width {
    shown = shown.clusters().slice(0, -2).join() + "…"
  }
  text(size, shown)
})

#let header-row(titles) = table.header(
  ..titles.map(title => table.cell(fill: wash, text(7pt, weight: "bold", fill: navy, title))),
)

#let listing(columns, titles, rows, align: left) = table(
  columns: columns,
  align: align,
  inset: (x: 1.6mm, y: 1.5mm),
  stroke: (x: none, y: faint),
  header-row(titles),
  ..rows.flatten().map(cell => table.cell(breakable: false, text(7.5pt, cell))),
)

// A table to write in. Each row starts with its printed cells; the rest are left blank.
#let form(columns, titles, rows, height: writing-line) = table(
  columns: columns,
  rows: if titles == none { height } else { (auto, height) },
  align: left + horizon,
  inset: (x: 1.6mm, y: 1.5mm),
  stroke: faint,
  ..if titles != none { (header-row(titles),) },
  ..rows.map(row => row + ([],) * (columns.len() - row.len())).flatten().map(cell => text(7.5pt, cell)),
)

// Fill the rest of the page with `first` if it fits, then with ruled lines if two or more fit.
#let rest-for-writing(title, first: none) = block(height: 1fr, width: 100%, above: 4.5mm, layout(room => {
  let used = if first == none { 0mm } else { measure(first, width: room.width).height + 4.5mm }
  if used - 4.5mm <= room.height { first } else { used = 0mm }
  let lines = calc.floor((room.height - used - 4mm) / writing-line)
  if lines >= 2 {
    place(top, dy: used, heading(level: 3, title))
    for n in range(1, lines + 1) {
      place(top, dy: used + 3mm + n * writing-line, line(length: 100%, stroke: faint))
    }
  }
}))

#let findings(entries) = {
  let told(entry) = {
    let lines = (entry.answers, entry.note).filter(words => words != "")
    (..lines, ..if entry.signed != "" { (small(entry.signed),) }).join(linebreak())
  }
  listing(
    (auto, auto, 1fr),
    ("Mark", "What and where", "Found"),
    entries.map(entry => (strong(entry.label), [#entry.form \ #small(entry.position)], [#told(entry)])),
  )
  let card(entry) = block(breakable: false, {
    box(width: 100%, height: 60mm, fill: wash, image(entry.photo, width: 100%, height: 100%, fit: "contain"))
    v(-1mm)
    text(7.5pt)[*#entry.label* #entry.form #h(1fr) #small(entry.position)]
  })
  grid(columns: (1fr, 1fr), gutter: 4mm, ..entries.filter(entry => entry.photo != none).map(card))
  rest-for-writing[Follow-up]
}
