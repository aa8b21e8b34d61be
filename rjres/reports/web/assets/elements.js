// Elements and numbers. No script here writes HTML, so users' text can only ever be text.

/** An element. A child that is a string becomes text, and one that is null or false is left out. */
function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name.replace(/^on/, ""), value);
    else if (value != null && value !== false) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child != null && child !== false));
  return made;
}

/** Names and their figures, as [name, text, colour of a swatch]. */
function figureList(entries) {
  const swatch = (colour) => colour && element("i", { class: "swatch", style: `background:${colour}` });
  return element("dl", {}, entries.flatMap(([name, text, colour]) => [
    element("dt", {}, swatch(colour), name),
    element("dd", {}, text),
  ]));
}

const numberFormats = new Map();

/** As the workbook writes it, whatever the browser's language. */
function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!numberFormats.has(key)) {
    numberFormats.set(key, new Intl.NumberFormat("en-GB", { signDisplay: "negative", ...options }));
  }
  return value == null ? "–" : numberFormats.get(key).format(value);
}

function fixed(value, decimals) {
  return formatted(value, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}
