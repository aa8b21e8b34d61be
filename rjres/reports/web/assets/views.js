// Opens the view and the tab that the address names, such as #3/residuals. View 0 is the run's.

const DRAWERS = {
  heading: ({ text, aside }) => element("h2", {}, text, aside ? element("small", {}, aside) : null),
  text: ({ text, tone }) => element("p", { class: tone }, text),
  table: drawTable,
  tiles: drawTiles,
  list: drawList,
  charts: drawCharts,
  heatMap: drawHeatMap,
};

const main = document.getElementById("view");
const runTitle = document.title;
const segmentCount = document.querySelectorAll("script[id^=view-]").length - 1;
const slug = (tab) => tab.title.toLowerCase().replaceAll(" ", "-");
let opened = null;

async function unpacked(number) {
  const packed = atob(document.getElementById(`view-${number}`).textContent);
  const bytes = Uint8Array.from(packed, (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/** The way back, and the neighbours in the list as it was last sorted and filtered. */
function trail(number, tab) {
  if (!number) return [element("span", {}, "rjres review")];
  const every = Array.from({ length: segmentCount }, (_, n) => n + 1);
  const order = listState.views?.includes(number) ? listState.views : every;
  const at = order.indexOf(number);
  const step = (id, words, view) => element("a", { id, href: view && `#${view}/${tab}` }, words);
  return [
    element("a", { id: "home", href: "#0" }, `‹ ${runTitle}: all segments`),
    element("span", { class: "steps" },
      step("previous", "‹ Previous", order[at - 1]), `${at + 1} of ${order.length}`, step("next", "Next ›", order[at + 1])),
  ];
}

function tabLinks(number, tabs, current) {
  return element("nav", { class: "tabs", "aria-label": "Tabs" }, tabs.map((tab) =>
    element("a", { id: `tab-${slug(tab)}`, href: `#${number}/${slug(tab)}`, "aria-current": tab === current && "page" },
      tab.title, tab.flags ? element("span", { class: "flags" }, String(tab.flags)) : null)));
}

async function open() {
  const address = location.hash;
  const [, digits, wanted] = address.match(/^#(\d+)(?:\/([a-z-]*))?$/) ?? [];
  const number = Number(digits) <= segmentCount ? Number(digits) : 0;
  const view = number === opened?.number ? opened.view : await unpacked(number);
  if (address !== location.hash) return;

  const [before, focused] = [opened?.number, document.activeElement.id];
  const tab = view.tabs.find((each) => slug(each) === wanted) ?? view.tabs[0];
  const drawn = (blocks) => blocks.map((block) => DRAWERS[block.type](block, number));
  const heading = element("h1", { tabindex: -1 }, view.title);
  opened = { number, view };
  document.title = number ? `${view.title} – ${runTitle}` : runTitle;
  document.getElementById("trail").replaceChildren(...trail(number, wanted ?? slug(tab)));
  main.replaceChildren(
    heading,
    element("p", { class: "facts" }, view.facts.map((fact) => element("span", {}, fact))),
    ...drawn(view.blocks),
    tabLinks(number, view.tabs, tab),
    element("div", { class: "tab" }, drawn(tab.blocks)));
  startCharts();

  // The keyboard stays on the link that was used or, back in the list, on the segment that was left.
  const left = !number && before && main.querySelector(`.list a[href="#${before}"]`);
  if (number !== before) scrollTo(0, 0);
  if (left) left.focus();
  else if (before !== undefined) {
    const same = document.getElementById(focused);
    (same?.href ? same : heading).focus({ preventScroll: true });
  }
  main.dataset.address = address;
}

addEventListener("hashchange", open);
open();
