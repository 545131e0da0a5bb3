"use strict";
// The map is one SVG whose units are metres from the grid's north-west corner.
(function map() {
  const svg = document.getElementById("map");
  const home = svg.getAttribute("viewBox").split(" ").map(Number);
  const pins = [...svg.querySelectorAll(".pin")];
  const readout = document.getElementById("readout");
  const pointers = new Map();
  let x, y, metresPerPixel, moved = 0;

  function draw() {
    const { width, height } = svg.getBoundingClientRect();
    const [w, h] = [width * metresPerPixel, height * metresPerPixel];
    x = Math.min(Math.max(x, home[0]), home[0] + home[2]);
    y = Math.min(Math.max(y, home[1]), home[1] + home[3]);
    svg.setAttribute("viewBox", `${x - w / 2} ${y - h / 2} ${w} ${h}`);
    svg.style.setProperty("--k", metresPerPixel);
    svg.querySelector("pattern").setAttribute("patternTransform", `rotate(-45) scale(${metresPerPixel})`);
    svg.style.setProperty("--dot", Math.min(9, Math.max(3, svg.dataset.rotor * 1.2 / metresPerPixel)));
    svg.classList.toggle("close", metresPerPixel < svg.dataset.rotor / 5);
    svg.classList.toggle("near", metresPerPixel < fitting(home[2], home[3]) / 2);
    const power = 10 ** Math.floor(Math.log10(140 * metresPerPixel));
    const length = [5, 2, 1].find(n => n * power <= 140 * metresPerPixel) * power;
    const bar = document.getElementById("scale");
    bar.style.width = `${100 * length / w}%`;  // In print the map keeps its shape, and so its scale.
    svg.parentNode.style.setProperty("--aspect", w / h);
    bar.textContent = length >= 1000 ? `${length / 1000} km` : `${length} m`;
    const shown = [];  // Where two rank numbers would overlap, only the better rank is shown.
    for (const pin of pins) {
      const at = [pin.dataset.x / metresPerPixel, pin.dataset.y / metresPerPixel];
      const free = shown.every(other => Math.hypot(other[0] - at[0], other[1] - at[1]) > 23);
      pin.style.display = free ? "" : "none";
      if (free) shown.push(at);
    }
  }

  function fitting(w, h) {
    const { width, height } = svg.getBoundingClientRect();
    return Math.max(w / width, h / height);
  }

  function show([left, top, w, h]) {
    [x, y, metresPerPixel] = [left + w / 2, top + h / 2, fitting(w, h)];
    draw();
  }

  function groundAt(clientX, clientY) {
    return new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  }

  function zoom(factor, about = { x, y }) {
    const next = Math.min(Math.max(metresPerPixel / factor, 0.3), 1.3 * fitting(home[2], home[3]));
    x = about.x + (x - about.x) * next / metresPerPixel;
    y = about.y + (y - about.y) * next / metresPerPixel;
    metresPerPixel = next;
    draw();
  }

  const probe = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  let picture = null;

  // Name the class under the pointer, by matching the overlay's colour there with its legend.
  function read(event) {
    readout.hidden = true;
    if (!picture?.image.complete) return;
    const { image, area, legend } = picture;
    const at = groundAt(event.clientX, event.clientY);
    const col = Math.floor((at.x - area.x) / area.width * image.width);
    const row = Math.floor((at.y - area.y) / area.height * image.height);
    probe.clearRect(0, 0, 1, 1);
    probe.drawImage(image, col, row, 1, 1, 0, 0, 1, 1);
    const colour = [...probe.getImageData(0, 0, 1, 1).data].map(v => v.toString(16).padStart(2, "0"));
    const entry = legend.querySelector(`[data-colour="#${colour.join("")}"]`);
    if (entry) [readout.textContent, readout.hidden] = [entry.textContent, false];
  }

  function chooseOverlay(name) {
    picture = null;
    svg.classList.toggle("coloured", name !== "eligible");
    for (const item of document.querySelectorAll("[data-overlay]")) {
      item.toggleAttribute("hidden", item.dataset.overlay !== name);
    }
    const layer = svg.querySelector(`[data-overlay="${name}"]`);
    if (!layer) return;
    const image = new Image();
    image.src = layer.getAttribute("href");
    picture = { image, area: layer.getBBox(), legend: document.querySelector(`div[data-overlay="${name}"]`) };
  }

  svg.addEventListener("wheel", event => {
    if (!event.ctrlKey && !event.metaKey && document.activeElement !== svg) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, groundAt(event.clientX, event.clientY));
  }, { passive: false });
  svg.addEventListener("dblclick", event => zoom(2, groundAt(event.clientX, event.clientY)));
  svg.addEventListener("pointerdown", event => { pointers.set(event.pointerId, event); moved = 0; });
  svg.addEventListener("pointerleave", () => { readout.hidden = true; });
  for (const end of ["pointerup", "pointercancel"]) {
    addEventListener(end, event => pointers.delete(event.pointerId));
  }
  addEventListener("pointermove", event => {
    const last = pointers.get(event.pointerId);
    if (!last) return svg.contains(event.target) && read(event);
    const other = [...pointers.values()].find(pointer => pointer !== last);
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    pointers.set(event.pointerId, event);
    moved += apart(event, last);
    if (other) return zoom(apart(event, other) / apart(last, other) || 1, groundAt(other.clientX, other.clientY));
    x -= (event.clientX - last.clientX) * metresPerPixel;
    y -= (event.clientY - last.clientY) * metresPerPixel;
    draw();
  });
  svg.addEventListener("keydown", event => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
    if (event.ctrlKey || event.metaKey || !(step || factor)) return;
    event.preventDefault();
    if (step) [x, y] = [x + 80 * metresPerPixel * step[0], y + 80 * metresPerPixel * step[1]];
    zoom(factor || 1);
  });

  function select(rank) {
    for (const item of document.querySelectorAll("[data-rank]")) {
      item.classList.toggle("chosen", item.dataset.rank === rank);
    }
    const popup = document.getElementById("popup");
    const row = document.querySelector(`tr[data-rank="${rank}"]`);
    popup.hidden = !row;
    if (!row) return;
    popup.href = document.getElementById(`site-${rank}`) ? `#site-${rank}` : "#others";
    popup.querySelector("b").textContent = `${rank}. ${row.querySelector(".name a").textContent}`;
    popup.querySelector(".flags").replaceChildren(...[...row.querySelectorAll(".flag")].map(flag => flag.cloneNode(true)));
    popup.querySelector(".brief").textContent = row.dataset.brief;
  }

  svg.addEventListener("click", event => {
    if (moved < 5) select(event.target.closest("[data-rank]")?.dataset.rank);
  });
  document.addEventListener("click", event => {
    const locate = event.target.closest("[data-view]");
    if (locate) {
      show(locate.dataset.view.split(" ").map(Number));
      select(locate.dataset.site);
    }
    const link = event.target.closest('a[href^="#site-"], a[href="#others"]');
    if (link) document.querySelector(link.hash).open = true;
  });
  document.getElementById("zoom-in").onclick = () => zoom(1.6);
  document.getElementById("zoom-out").onclick = () => zoom(1 / 1.6);
  document.getElementById("zoom-home").onclick = () => show(home);
  const overlay = document.getElementById("overlay");
  overlay.onchange = () => chooseOverlay(overlay.value);
  for (const box of document.querySelectorAll("input[data-switch]")) {
    box.onchange = () => svg.querySelector(`[data-layer="${box.dataset.switch}"]`).toggleAttribute("hidden", !box.checked);
    box.onchange();
  }
  addEventListener("resize", draw);
  chooseOverlay(overlay.value);
  show(home);
})();

// A printed page cannot be clicked, so the cards and the other folded parts are opened for printing.
let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = [...document.querySelectorAll("details:not([open], #others, #lower-moves, #defaults)")];
  for (const part of openedForPrint) part.open = true;
});
addEventListener("afterprint", () => { for (const part of openedForPrint) part.open = false; });

// A click on a heading sorts by its column. Cells with no figure stay at the bottom.
for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.querySelector("button")?.addEventListener("click", () => {
    const table = heading.closest("table");
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const rows = [...table.tBodies[0].rows].map(row => {
      const cell = row.cells[heading.cellIndex];
      return { row, text: cell.textContent, value: Number(cell.dataset.value ?? 0) };
    });
    rows.sort((a, b) => isNaN(a.value) - isNaN(b.value)
      || sign * (a.value - b.value || a.text.localeCompare(b.text, undefined, { numeric: true })));
    table.tBodies[0].append(...rows.map(entry => entry.row));
  });
}
