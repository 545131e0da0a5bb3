// The pages of one site: map, appraisal, mast sheets, the visit, forms and findings.

#import "dossier_parts.typ": *

#let page-title(site, title) = {
  pagebreak()
  grid(
    columns: (auto, 1fr),
    gutter: 6mm,
    align: (bottom, bottom + right),
    heading(level: 2, title),
    text(fill: muted, one-line(site.rank + ". " + site.name, 8.5pt)),
  )
  v(-1mm)
  line(length: 100%, stroke: 0.8pt + navy)
}

#let map-page(site, heading-height) = {
  pagebreak()
  block(height: heading-height, width: 100%, below: 0mm, {
    place(hide([#heading(level: 1, site.rank + ". " + site.name) #label(site.key)]))
    grid(
      columns: (auto, 1fr, auto),
      rows: 9mm,
      gutter: 3mm,
      align: (horizon, horizon, horizon + right),
      text(13pt, badge(site.rank)),
      text(weight: "bold", fill: navy, one-line(site.name, 16pt)),
      [#if site.unmapped != "" { text(7pt, fill: amber, weight: "bold")[ON UNMAPPED LAND] } else { small[Centre, WGS 84] } \ #site.centre],
    )
    block(above: 2.5mm, fill: wash, inset: (x: 3mm, y: 2.3mm), grid(
      columns: site.figures.map(_ => auto).intersperse(1fr),
      ..site.figures.map(((name, value)) => [#small(name) \ #text(9pt, strong(value))]).intersperse([]),
    ))
  })
  place(bottom, image(site.key + "-map.svg", width: 100%))
}

#let appraisal-page(site) = {
  page-title(site)[Wind, ground and mast places]
  if site.unmapped != "" { callout(amber, site.unmapped) }
  site.account
  [=== Section along the wind]
  image(site.key + "-section.svg", width: 100%)
  (site.local_wind + " " + site.upwind).trim()
  [=== Mast candidates]
  [#site.terrain #site.mast_note]
  if site.candidates.len() > 0 {
    listing(
      (auto, auto, auto, 1fr, auto),
      ("Place", "Position", "Access", "Obstructions", "Representativeness"),
      site.candidates.map(place => (
        [*#place.label* \ #small(place.role)],
        place.position,
        place.access,
        place.obstructions,
        place.likeness,
      )),
    )
  }
  let halves = site.turbines.rows.chunks(calc.ceil(site.turbines.rows.len() / 2))
  let half(rows) = listing((auto, 1fr, auto, auto), site.turbines.titles, rows, align: (left, left, right, right))
  rest-for-writing([Notes], first: [
    === Preliminary layout
    #grid(columns: (1fr, 1fr), gutter: 5mm, ..halves.map(half))
  ])
}

#let neighbours-page(site) = {
  let near = site.neighbours
  page-title(site)[Noise, flicker and visibility]
  callout(amber, near.caveat)
  near.words
  image(site.key + "-neighbours.svg", width: 100%)
  listing((1fr, auto, auto, auto, auto, auto), near.titles, near.rows, align: (left, left, right, right, right, right))
  if near.calendar == "" { small(near.basis) } else {
    grid(
      columns: (2fr, 1fr),
      gutter: 4mm,
      image(site.key + "-calendar.svg", width: 100%),
      [#near.calendar #parbreak() #small(near.basis)],
    )
  }
}

#let mast-page(site, mast) = {
  page-title(site)[Mast sheet #mast.label]
  [*#mast.kind.* #mast.why]
  image(site.key + "-" + mast.label + ".svg", width: 100%)
  if mast.anchors.len() > 0 {
    let titles = ("From the base", "True", "Magnetic", "Distance", "Position")
    listing((1fr, 1fr, 1fr, 1fr, 2.2fr), titles, mast.anchors)
  }
  small[
    #if mast.is_tilted [The tower lies downwind and is raised into the wind.]
    The maker's drawings overrule this sheet. Keep the compass away from steel and vehicles;
    volcanic rock can turn it too, so check one bearing by GPS.
  ]
  [=== Site log]
  form((auto, 1fr, auto, 1fr), none, height: 6mm, (
    (small[Planned position], mast.position, small[Position as built]),
    (small[Elevation], mast.elevation, small[Soil and anchors]),
    (small[Prevailing wind], mast.wind, small[Date, time and zone]),
    (small[Declination], mast.declination, small[Logger and modem]),
    (small[Land holder, phone], [], small[Installed by]),
  ))
  let sensors = ([Anemometer],) * 4 + ([Vane],) * 2 + ([Thermometer],)
  block(height: 1fr, form(
    (auto, 1fr, 1.6fr, 1fr, 1fr, 1fr, 1.2fr, 1.4fr),
    ("Sensor", "Height, m", "Serial number", "Slope", "Offset", "Channel", "Boom, true", "Dead band, true"),
    sensors.map(sensor => (sensor,)),
    height: 1fr,
  ))
}

#let visit-page(site) = {
  page-title(site)[On the visit]
  [=== What to verify here]
  grid(columns: (auto, 1fr), column-gutter: 2.5mm, row-gutter: 2.4mm, ..site.checks.map(check => (tick, check)).flatten())
  if site.turbine_class != "" [
    === Turbine class (screening estimate)
    #site.turbine_class
  ]
  [=== Suggested photo points]
  listing(
    (auto, auto, auto, 1fr, auto),
    ("Point", "Position", "Face true (mag.)", "Subject", "Taken"),
    site.photos.map(((point, ..rest)) => (strong(point), ..rest, tick)),
  )
  [=== Verdicts on mast places]
  let places = site.candidates.filter(place => place.role != "Existing").map(place => strong(place.label))
  form(
    (auto, auto, 1fr, 1fr, 1fr, 1.2fr),
    ("Place", "Verdict", "Access", "Soil, slope", "Obstructions", "Land rights"),
    (..places, [Other]).map(place => (place, choices[Accept][Refuse])),
    height: 8mm,
  )
  rest-for-writing[Lines, roads, obstacles and land cover that differ from the map]
}

#let forms-page(site) = {
  page-title(site)[Regulations, land rights and conversations]
  form((auto, 2fr, auto, 1fr, auto, 1fr), none, ((small[Team], [], small[Date], [], small[Weather]),))
  [=== Regulations]
  let rules = (
    [Limits on tower height],
    [Setbacks from homes, roads and the shore],
    [Permit for a measurement mast],
    [Aviation marking, radar and radio links],
    [Nature, heritage and sacred places],
    [An engineer's certificate for the tower],
    [Terms for connecting to the grid],
  )
  form(
    (auto, auto, 1.4fr, 1fr),
    ("Matter", "Applies", "What is required", "Authority, contact"),
    rules.map(rule => (rule, choices[Yes][No])),
    height: 9mm,
  )
  [=== Land rights]
  form(
    (1fr, 1.4fr, 1fr, 1fr, auto),
    ("Parcel or place", "Holder, contact", "Title or custom", "Present use", "Rights will be"),
    (([], [], [], [], choices[Easy][Unsure][Hard]),) * 4,
    height: 10mm,
  )
  [=== Conversations]
  block(height: 1fr, form(
    (1fr, 2.4fr, auto),
    ("Who, role, date", "What was said: concerns, and what was promised", "Support"),
    (([], [], stack(spacing: 2mm, ..([For], [Unsure], [Against]).map(choices))),) * 4,
    height: 1fr,
  ))
}

#let site-pages(site, heading-height) = {
  map-page(site, heading-height)
  appraisal-page(site)
  if site.neighbours != none { neighbours-page(site) }
  if site.findings.len() > 0 {
    page-title(site)[From the field]
    findings(site.findings)
  }
  for mast in site.masts { mast-page(site, mast) }
  visit-page(site)
  forms-page(site)
}
