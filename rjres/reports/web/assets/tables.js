// Tables, tiles, and the list of segments that can be sorted and filtered.

const TEXT_KINDS = new Set(["text", "prose", "status"]);
const ROWS_AT_FIRST = 250;

/** How the list was left: its filters, its order, and the views in that order. */
const listState = { words: "", flagged: false, column: null, descending: false, views: null };

const textOf = (cell) => cell.text ?? cell;
const alignment = (column) => (column.kind === "prose" ? "prose" : TEXT_KINDS.has(column.kind) ? "text" : "figure");

function tableRow(columns, row) {
  return element("tr", { class: row.role }, row.cells.map((cell, n) => {
    const content = cell.view ? element("a", { href: `#${cell.view}` }, cell.text) : textOf(cell);
    const classes = `${alignment(columns[n])} ${cell.tone ?? ""}`;
    return element(n ? "td" : "th", { class: classes, scope: n ? null : "row" }, content);
  }));
}

/** A box that scrolls, from the keyboard too. */
function scrolling(table) {
  return element("div", { class: "scrolling", tabindex: 0 }, table);
}

function drawTable({ columns, rows }) {
  const headings = columns.map((c) => element("th", { class: alignment(c), scope: "col" }, c.heading));
  return scrolling(element("table", {},
    element("thead", {}, element("tr", {}, headings)),
    element("tbody", {}, rows.map((row) => tableRow(columns, row)))));
}

function drawTiles({ columns, rows: [row] }) {
  return element("dl", { class: "tiles" }, columns.map((column, n) =>
    element("div", {}, element("dt", {}, column.heading), element("dd", {}, textOf(row.cells[n])))));
}

/** The rows that pass the filters, in order. An empty cell comes last either way. */
function listed(columns, rows) {
  const { words, flagged, column, descending } = listState;
  const wanted = words.toLowerCase().split(/\s+/).filter(Boolean);
  const warnings = columns.findIndex((each) => each.heading === "Warnings");
  const found = rows.filter(({ cells }) => {
    const text = cells.filter((_, n) => TEXT_KINDS.has(columns[n].kind)).map(textOf).join(" ").toLowerCase();
    const needsAttention = cells.some((cell) => cell.tone === "alarm") || cells[warnings].value > 0;
    return wanted.every((word) => text.includes(word)) && (needsAttention || !flagged);
  });
  if (column === null) return found;
  const collator = new Intl.Collator("en", { numeric: true });
  return found.sort((one, other) => {
    const [a, b] = [one.cells[column], other.cells[column]];
    if (!textOf(a) || !textOf(b)) return !textOf(a) - !textOf(b);
    const order = TEXT_KINDS.has(columns[column].kind) ? collator.compare(textOf(a), textOf(b)) : a.value - b.value;
    return descending ? -order : order;
  });
}

function drawList({ columns, rows }) {
  const segments = rows.filter((row) => row.role === "plain");
  const body = element("tbody");
  const totals = element("tfoot", {}, rows.filter((row) => row.role !== "plain").map((row) => tableRow(columns, row)));
  const count = element("span", { class: "quiet", role: "status" });
  let most = ROWS_AT_FIRST;
  const showAll = element("button", { onclick: () => { most = Infinity; fill(); } }, "Show all");
  const change = (state) => { Object.assign(listState, state); fill(); };

  const headings = columns.map((column, n) => {
    const sort = () => change({
      column: n,
      descending: listState.column === n ? !listState.descending : !TEXT_KINDS.has(column.kind),
    });
    return element("th", { class: alignment(column), scope: "col" }, element("button", { onclick: sort }, column.heading));
  });

  function fill() {
    const found = listed(columns, segments);
    const shown = found.slice(0, most);
    listState.views = found.map((row) => row.cells[0].view);
    body.replaceChildren(...shown.map((row) => tableRow(columns, row)));
    // The total is of every segment, so it is not shown under a part of them.
    totals.hidden = found.length < segments.length;
    showAll.hidden = shown.length === found.length;
    const part = showAll.hidden ? "" : `The first ${shown.length} of `;
    count.textContent = `${part}${found.length}${totals.hidden ? ` of ${segments.length}` : ""} segment${segments.length > 1 ? "s" : ""}`;
    headings.forEach((heading, n) => {
      const direction = listState.descending ? "descending" : "ascending";
      heading.setAttribute("aria-sort", n === listState.column ? direction : "none");
    });
  }

  const controls = element("div", { class: "controls" },
    element("input", {
      type: "search", id: "filter", value: listState.words, placeholder: "Filter by name or status",
      "aria-label": "Filter by name or status", oninput: (event) => change({ words: event.target.value }),
    }),
    element("label", {},
      element("input", { type: "checkbox", checked: listState.flagged, onchange: (event) => change({ flagged: event.target.checked }) }),
      " Only those with a warning or a fault"),
    count, showAll);
  fill();
  const table = element("table", {}, element("thead", {}, element("tr", {}, headings)), body, totals);
  return element("div", { class: "list" }, controls, scrolling(table));
}
