// A triangle as a shaded table, beside the figures of one cell and the line that excludes it.
// A cell's state is u (used), x (excluded) or l (lumped), in capitals if no label can name it.

const FULL_SHADE = 2.5;
const ABOVE = [238, 142, 60], BELOW = [91, 155, 213];
const MOST_COLUMNS_WITH_FIGURES = 24;
const MOVES = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const STATE_NOTES = {
  x: "It is excluded already.",
  l: "It holds several periods, so it is not fitted.",
};

/** By view, the entries for `exclude` that were clicked. They last until the page is closed. */
const keptEntries = new Map();

/** White at 0. Text stays legible on the fullest shade. */
function shade(deviations) {
  const strength = Math.min(Math.abs(deviations) / FULL_SHADE, 1) ** 1.3;
  const parts = (deviations > 0 ? ABOVE : BELOW).map((part) => Math.round(255 - (255 - part) * strength));
  return `rgb(${parts.join(" ")})`;
}

const excludeLine = (entries) => `exclude: [${entries.join(", ")}]`;

function shadeKey(map) {
  const steps = [-2.5, -2, -1, 0, 1, 2, 2.5].map((step) =>
    element("span", { style: `background:${shade(step)}` }, step > 0 ? `+${step}` : String(step)));
  const unused = Object.entries({ x: "excluded", l: "several periods" })
    .filter(([state]) => map.states.some((row) => row.toLowerCase().includes(state)))
    .map(([state, words]) => element("span", { class: state }, words));
  const name = map.shading ? "standard deviations from the average" : "standard deviations";
  return element("span", { class: "key" }, steps, ` ${name}`, unused);
}

function heatTable(map) {
  const [first, shades] = [map.layers[0], map.layers[map.shading].values];
  const rows = map.states.map((states, row) => {
    const cells = map.headings.map((_, column) => {
      const cell = document.createElement("td");
      const state = states[column] ?? " ";
      if (state === " ") return cell;
      cell.className = `cell ${state.toLowerCase()}`;
      cell.textContent = fixed(first.values[row][column], first.decimals);
      if (state.toLowerCase() === "u") cell.style.background = shade(shades[row][column] ?? 0);
      return cell;
    });
    const label = element("th", { scope: "row" }, element("span", {}, map.origins[row]));
    return element("tr", { hidden: !states }, label, cells);
  });
  const headings = map.headings.map((heading) => element("th", { scope: "col" }, element("span", {}, heading)));
  const footColumns = [{ kind: "text" }, ...map.headings.map(() => ({ kind: "ratio" }))];
  return element("table", { class: "heat", role: "grid", "aria-label": map.title },
    element("thead", {}, element("tr", {}, element("th", { scope: "col" }, "Origin"), headings)),
    element("tbody", {}, rows),
    element("tfoot", {}, map.footer.map((row) => tableRow(footColumns, row))));
}

/** The panel's lower part: the kept entries as one line, ready to be copied. */
function keptPanel(kept, hasExclusions, onClear) {
  const line = element("textarea", { id: "kept", readonly: "", rows: 4, "aria-label": "The line to paste" });
  const told = element("span", { class: "quiet", role: "status" });
  const copy = async () => {
    line.select();
    try {
      await navigator.clipboard.writeText(line.value);
      told.textContent = "Copied.";
    } catch {
      told.textContent = "It is selected: press Ctrl+C.";
    }
  };
  const box = element("div", { class: "kept-lines" },
    element("h3", {}, "Kept"), line,
    element("div", { class: "controls" }, element("button", { onclick: copy }, "Copy"), element("button", { onclick: onClear }, "Clear"), told),
    element("p", { class: "small" },
      hasExclusions
        ? "This segment has exclusions already, so add the parts in braces to their list. "
        : "Paste it among this segment's keys in the spec. ",
      "Each part may take a reason. Under split_by, it applies to every segment of the entry."));
  const update = () => {
    box.hidden = !kept.size;
    line.value = kept.size ? excludeLine([...kept]) : "";
    told.textContent = "";
  };
  return { box, update };
}

function drawHeatMap(map, view) {
  if (!keptEntries.has(view)) keptEntries.set(view, new Set());
  const kept = keptEntries.get(view);
  const table = heatTable(map);
  const body = table.tBodies[0];
  const pointed = element("div", { id: "pointed", "aria-live": "polite" });
  const placeOf = (cell) => [cell.parentElement.sectionRowIndex, cell.cellIndex - 1];
  let current = body.querySelector(".cell");
  let chosen = false;

  function entryOf(cell) {
    const [row, column] = placeOf(cell);
    if (!"ul".includes(map.states[row][column])) return null;
    return `{origin: ${map.originKeys[row]}, development: ${map.developmentKeys[column]}}`;
  }

  function describe(cell) {
    const [row, column] = placeOf(cell);
    const entry = entryOf(cell);
    const note = STATE_NOTES[map.states[row][column].toLowerCase()] ?? (entry ? null : "The spec cannot name this cell alone.");
    pointed.replaceChildren(element("div", {},
      element("h3", {}, `Origin ${map.origins[row]}, age ${map.headings[column]}`),
      figureList(map.layers.map((layer) => [layer.heading, fixed(layer.values[row][column], layer.decimals)])),
      note && element("p", { class: "small" }, note),
      entry && element("code", {}, excludeLine([entry]))));
  }

  function showKept() {
    panel.update();
    for (const cell of body.querySelectorAll(kept.size ? ".cell" : ".kept")) {
      const isKept = kept.has(entryOf(cell));
      if (isKept !== cell.classList.contains("kept")) cell.ariaSelected = cell.classList.toggle("kept");
    }
  }

  function choose(cell) {
    current.removeAttribute("tabindex");
    [current, chosen] = [cell, true];
    cell.tabIndex = 0;
    cell.focus();
    describe(cell);
  }

  function toggle(cell) {
    const entry = entryOf(cell);
    if (entry && !kept.delete(entry)) kept.add(entry);
    showKept();
  }

  /** The next cell that way, across any gap. */
  function neighbour([down, across]) {
    let [row, column] = placeOf(current);
    for (;;) {
      const cell = body.rows[(row += down)]?.cells[(column += across) + 1];
      if (!cell || cell.classList.contains("cell")) return cell;
    }
  }

  const onCell = (action) => ({ target }) => target.classList.contains("cell") && action(target);
  body.addEventListener("mouseover", onCell(describe));
  body.addEventListener("mouseleave", () => chosen && describe(current));
  body.addEventListener("focusin", onCell(describe));
  body.addEventListener("click", onCell((cell) => { choose(cell); toggle(cell); }));
  body.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key in MOVES) choose(neighbour(MOVES[event.key]) ?? current);
    else if (event.key === "Enter" || event.key === " ") toggle(current);
    else return;
    event.preventDefault();
  });

  const panel = keptPanel(kept, map.hasExclusions, () => { kept.clear(); showKept(); current.focus(); });
  const withFigures = map.headings.length <= MOST_COLUMNS_WITH_FIGURES;
  const figures = element("input", { type: "checkbox", checked: withFigures, onchange: () => table.classList.toggle("compact") });
  table.classList.toggle("compact", !withFigures);
  table.style.setProperty("--columns", map.headings.length);
  table.dataset.labels = map.headings.length > 60 || map.origins.length > 60 ? "few" : "many";
  current.tabIndex = 0;
  pointed.append(element("p", { class: "quiet" },
    "Point at a cell for its figures and the line that excludes it. Click to keep the line. The arrow keys and Enter do the same."));
  showKept();
  return element("section", { class: "heat-map" },
    element("h2", {}, map.title),
    element("div", { class: "controls" },
      shadeKey(map),
      element("label", {}, figures, " Figures in the cells")),
    element("div", { class: "beside" }, element("div", { class: "scrolling" }, table), element("aside", {}, pointed, panel.box)));
}
