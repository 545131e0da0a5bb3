// The dossier: the island, then each site. `content.json` and the figures come from dossier.py.

#import "dossier_parts.typ": *
#import "dossier_site.typ": site-pages

#let island = json("content.json")
#let paper = island.paper.pairs().map(((name, length)) => (name, length * 1mm)).to-dict()

#set document(title: island.name + ": field dossier")
#set text(8.2pt, font: "DejaVu Sans", fill: ink, lang: "en", region: "gb", ligatures: false)
#set par(leading: 0.6em, spacing: 2.6mm)
#set block(spacing: 2.6mm)
#set list(spacing: 1.8mm)
#set enum(spacing: 2.6mm)
#show regex("\\d (%|k?m\\b)"): found => found.text.replace(" ", "\u{a0}")
#set page(
  width: paper.width,
  height: paper.height,
  margin: (x: paper.side, top: paper.top, bottom: paper.bottom),
  footer: context text(6.5pt, fill: muted, grid(
    columns: (1fr, auto, 1fr),
    gutter: 4mm,
    align: (left, center, right),
    one-line(island.name + ", " + island.day, 6.5pt),
    island.caveat,
    counter(page).display("1 / 1", both: true),
  )),
)
#show heading: set text(fill: navy)
#show heading.where(level: 2): set text(13pt)
#show heading.where(level: 3): set text(9.5pt)
#show heading.where(level: 3): set block(above: 4.5mm, below: 2.4mm)
#show heading.where(level: 3): set heading(bookmarked: false)

#block(height: paper.title, width: 100%, below: 0mm, {
  text(8pt, fill: accent, weight: "bold", tracking: 0.6pt)[WIND-SITE SCREENING: FIELD DOSSIER]
  block(above: 4mm, below: 4mm, text(weight: "bold", fill: navy, one-line(island.name, 26pt)))
  line(length: 100%, stroke: 0.8pt + navy)
  one-line(island.headline, 10pt)
  text(fill: muted, island.turbine)
})
#place(bottom, image("overview.svg", width: 100%))

#pagebreak()
== The sites, and how to use this pack
#line(length: 100%, stroke: 0.8pt + navy)

#if island.sites.len() == 0 [
  === No site qualifies
  #island.no_sites
] else [
  #if island.confidence != "" { callout(navy, island.confidence) }
  #island.basis #island.wind
  #let page-of(rank) = context {
    let found = query(label("site-" + rank))
    if found.len() > 0 { link(found.first().location(), str(found.first().location().page())) }
  }
  #let titles = island.ranking.titles
  #listing(
    (auto, 1fr, ..titles.map(_ => auto), auto),
    ("Rank", "Site", ..titles, "Page"),
    island.ranking.rows.map(((rank, ..rest)) => (strong(rank), ..rest, page-of(rank))),
    align: (column, _) => bottom + if column < 2 { left } else { right },
  )
]

#grid(
  columns: (1fr, 1fr),
  gutter: 7mm,
  [
    #v(2mm)
    === How the land was narrowed
    #listing(
      (1fr, auto, auto),
      ("Rule", "Excludes\nkm²", "Alone\nkm²"),
      island.land.enumerate().map(((n, row)) => if n in (0, island.land.len() - 1) { row.map(strong) } else { row }),
      align: (left, right, right),
    )
    #small[
      Rules overlap. “Alone” is the land that no other rule excludes.
      #if island.unmapped_km2 != "" [The exclusion layers do not cover #island.unmapped_km2 km², which is hatched on the maps.]
    ]
  ],
  [
    #v(2mm)
    === In the field
    + Print at 100 %, not “fit to page”, so that the scales hold.
    + Load *sites.gpx* into a GPS unit, or *sites.kmz* into a map app. The name 1-M1 is mast M1 of the site ranked 1.
    + Copy the whole folder to a phone, and open *field.qgs* in QField. Its forms take mast verdicts, lines, roads, obstacles, wrong land cover, trees and photos.
    + Bring back *field.gpkg* with its *DCIM* folder, and screen again with it as evidence. Masts are then moved off refused places, and the next dossier shows what was found.
  ],
)

=== What this dossier is, and is not
It is a desk study, to choose where to measure. Wind, energy and cost are model estimates; layouts and routes are preliminary, and no one's consent is implied. An investment needs at least a year of wind measured on the site. Bearings are true unless marked magnetic, and positions are on WGS 84. All assumptions are in report.html. The checklists and the site log follow IRENA (2015), _Wind Resource Measurement: Guidelines for Islands_, sections 5.2 and 9.12. Data: #island.credits.

#if island.warnings.len() > 0 [
  === Warnings
  #text(7.5pt, list(..island.warnings))
]
#rest-for-writing[Itinerary and contacts]

#for site in island.sites { site-pages(site, paper.heading) }

#if island.findings.len() > 0 [
  #pagebreak()
  == From the field: elsewhere
  #line(length: 100%, stroke: 0.8pt + navy)
  #findings(island.findings)
]
