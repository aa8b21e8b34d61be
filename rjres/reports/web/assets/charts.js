// The document's three kinds of chart, as options for ECharts.
// Every label and tooltip comes from a function, as ECharts would read a string as a template.

const INK = "#1c2433", QUIET = "#566074", RULE = "#e3e7ee";
const LEVEL = "#1F3864", RISE = "#E07B00", FALL = "#5B9BD5";
const MANY_POINTS = 100, MOST_LABELS = 10;

const AXIS = {
  axisLine: { lineStyle: { color: "#aab2c0" } },
  axisTick: { show: false },
  axisLabel: { color: QUIET, hideOverlap: true },
  splitLine: { lineStyle: { color: RULE } },
  nameLocation: "middle",
  nameGap: 26,
  nameTextStyle: { color: QUIET },
};

const tick = (value) => formatted(value, { maximumSignificantDigits: 12 });
const place = (chart, x) => formatted(x, { maximumFractionDigits: Math.abs(x) < 1e4 ? 2 : 0, useGrouping: !chart.years });

function figure(chart, value) {
  if (!chart.shares) return fixed(value, chart.decimals);
  return formatted(value, { style: "percent", maximumSignificantDigits: Math.abs(value) < 1 ? 3 : 4 });
}

function categoryAxis(labels, more = {}) {
  const axisLabel = { ...AXIS.axisLabel, width: 170, overflow: "truncate", formatter: (label) => label };
  // Of ages such as 0.25, 0.5, 0.75 and 1, the whole years are named, or every few of them.
  const years = labels.filter((label) => /^\d+$/.test(label)).length;
  if (years > 2 && labels.some((label) => /^\d{1,3}\.\d+$/.test(label))) {
    axisLabel.interval = (_, label) => Number(label) % Math.ceil(years / MOST_LABELS) === 0;
  }
  return { ...AXIS, type: "category", data: labels, splitLine: { show: false }, axisLabel, ...more };
}

function valueAxis(formatter, more = {}) {
  return { ...AXIS, type: "value", axisLabel: { ...AXIS.axisLabel, formatter }, ...more };
}

function yAxis(chart) {
  const formatter = chart.shares ? (y) => formatted(y, { style: "percent", maximumSignificantDigits: 4 }) : tick;
  return valueAxis(formatter, { name: chart.yTitle, scale: chart.zoomed, axisLine: { show: false }, nameGap: 48 });
}

function tooltip(entriesAt, trigger = "axis") {
  const formatter = (hit) => {
    const [title, entries] = entriesAt(hit);
    return element("div", { class: "tip" }, element("strong", {}, title), figureList(entries));
  };
  return { trigger, formatter, confine: true, transitionDuration: 0, borderColor: RULE };
}

function drawnSeries(series, data) {
  const common = { name: series.name, data, color: series.colour, z: 3 };
  if (series.style === "points") {
    return { ...common, type: "scatter", symbolSize: data.length > MANY_POINTS ? 4 : 7, itemStyle: { opacity: 0.9 } };
  }
  return {
    ...common,
    type: "line",
    symbol: "none",
    lineStyle: { width: { thin: 1, dashed: 1.5 }[series.style] ?? 2, type: series.style === "dashed" ? "dashed" : "solid" },
    areaStyle: series.style === "filled" ? { opacity: 0.14 } : undefined,
    endLabel: { show: series.namedAtEnd, formatter: () => series.name, color: series.colour, align: "center", distance: 0, offset: [0, -9] },
  };
}

function legend(series, bands = []) {
  const named = series.filter((each) => !each.namedAtEnd).map(({ name }) => ({ name }));
  const data = [...named, ...bands.map(({ name }) => ({ name, icon: "rect" }))];
  return { show: data.length > 1, data, top: 0, left: 0, itemWidth: 16, itemHeight: 9, itemGap: 12, textStyle: { color: INK } };
}

/** A band is its width, shaded, stacked on its lower edge, which is not drawn. */
function bandSeries(band) {
  const edge = { type: "line", name: band.name, color: band.colour, stack: band.name, stackStrategy: "all", symbol: "none", lineStyle: { opacity: 0 }, emphasis: { disabled: true } };
  return [{ ...edge, data: band.low }, { ...edge, data: band.high.map((high, n) => high - band.low[n]), areaStyle: { opacity: 1 } }];
}

function labelled(chart) {
  const { labels, columns, lines, bands } = chart;
  const entries = (n) => [
    ...[...columns, ...lines].map((s) => [s.name, figure(chart, s.y[n]), s.colour]),
    ...bands.map((b) => [b.name, `${figure(chart, b.low[n])} to ${figure(chart, b.high[n])}`, b.colour]),
  ];
  const heading = (n) => (chart.xTitle ? `${chart.xTitle}: ${labels[n]}` : labels[n]);
  const stack = chart.sideBySide ? undefined : "columns";
  return {
    option: {
      xAxis: categoryAxis(labels, { name: chart.xTitle, boundaryGap: columns.length > 0 || labels.length < 20 }),
      yAxis: yAxis(chart),
      legend: legend([...columns, ...lines], bands),
      tooltip: tooltip(([{ dataIndex: n }]) => [heading(n), entries(n).filter(([, text]) => text !== "–")]),
      series: [
        ...bands.flatMap(bandSeries),
        ...columns.map((s) => ({ type: "bar", name: s.name, data: s.y, color: s.colour, stack, barMaxWidth: 44 })),
        ...lines.map((s) => drawnSeries(s, s.y)),
      ],
    },
    headings: [chart.xTitle, ...entries(0).map(([name]) => name)],
    rows: () => labels.map((label, n) => [label, ...entries(n).map(([, text]) => text)]),
  };
}

function plot(chart) {
  const { series } = chart;
  if (chart.bars) {
    const labels = series[0].x.map((x) => place(chart, x));
    return labelled({ ...chart, labels, columns: series, lines: [], bands: [], sideBySide: true });
  }
  const entry = (hit) => [hit.seriesName, figure(chart, hit.value[1]), series[hit.seriesIndex].colour];
  const at = (hits) => [`${chart.xTitle}: ${place(chart, hits[0].value[0])}`, hits.map(entry)];
  const xs = series.flatMap((s) => s.x);
  const isScatter = series.some((s) => new Set(s.x).size < s.x.length);
  const ends = { ...AXIS.axisLabel, formatter: (x) => (chart.years ? place(chart, x) : tick(x)) };
  const xAxis = valueAxis(tick, { name: chart.xTitle, scale: true, splitLine: { show: false }, axisLabel: ends, axisLine: { ...AXIS.axisLine, onZero: false } });
  if (chart.years) Object.assign(xAxis, { minInterval: 1, min: Math.floor(Math.min(...xs)), max: Math.ceil(Math.max(...xs)) });
  // Without a title, y is a density: its height says nothing to a reader.
  const measured = chart.yTitle !== "";
  return {
    option: {
      xAxis,
      yAxis: { ...yAxis(chart), show: measured, type: chart.log ? "log" : "value" },
      legend: legend(series),
      tooltip: !measured ? { show: false } : isScatter ? tooltip((hit) => at([hit]), "item") : tooltip(at),
      series: series.map((s) => drawnSeries(s, s.x.map((x, n) => [x, s.y[n]]))),
    },
    headings: ["Series", chart.xTitle, chart.yTitle],
    rows: measured && (() => series.flatMap((s) => s.x.map((x, n) => [s.name, place(chart, x), figure(chart, s.y[n])]))),
  };
}

/** It lies on its side, so that each step has room for its name. */
function waterfall({ bars }) {
  const levels = bars.map((bar) => bar.end);
  const [least, most] = [Math.min(...levels), Math.max(...levels)];
  // Small steps between large levels would not be seen from zero.
  const start = least > 3 * (most - least) && most > least ? least - (most - least) : 0;
  const ends = bars.map((bar) => [bar.start ?? 0, bar.end]);
  const colour = (bar) => (bar.start === null ? LEVEL : bar.end > bar.start ? RISE : FALL);
  const stacked = { type: "bar", stack: "steps", stackStrategy: "all", barCategoryGap: "30%" };
  const xAxis = valueAxis(tick, start ? { min: start, name: "The axis does not start at zero" } : {});
  xAxis.axisLabel.showMinLabel = !start;
  return {
    height: Math.max(260, 30 * bars.length + 70),
    option: {
      grid: { top: 6, right: 20 + 7 * Math.max(...bars.map((bar) => bar.figure.length)) },
      xAxis: { ...xAxis, splitNumber: 4 },
      yAxis: categoryAxis(bars.map((bar) => bar.label), { inverse: true, axisLine: { show: false, onZero: false } }),
      series: [
        { ...stacked, data: ends.map((pair) => Math.min(...pair)), color: "transparent", silent: true },
        {
          ...stacked,
          barMinHeight: 1,
          data: bars.map((bar, n) => ({ value: Math.abs(ends[n][1] - ends[n][0]), itemStyle: { color: colour(bar) } })),
          label: { show: true, position: "right", color: INK, formatter: (hit) => bars[hit.dataIndex].figure },
        },
      ],
    },
    headings: ["Step", "Amount"],
    rows: () => bars.map((bar) => [bar.label, bar.figure]),
  };
}

/** The chart's numbers as a table, for the keyboard and for copying. It is made when opened. */
function chartFigures({ headings, rows }) {
  const details = element("details", {}, element("summary", {}, "Figures"));
  const columns = headings.map((heading, n) => ({ heading, kind: n ? "amount" : "text" }));
  const fill = () => details.append(drawTable({ columns, rows: rows().map((cells) => ({ role: "plain", cells })) }));
  details.addEventListener("toggle", fill, { once: true });
  return details;
}

const liveCharts = new Map();
const waitingCharts = [];
const chartResizer = new ResizeObserver((changes) => {
  for (const { target: box } of changes) {
    const chart = liveCharts.get(box);
    if (chart.getWidth() !== box.clientWidth) chart.resize();
    // No script runs once paper has narrowed the box, so the drawing must scale and not be cut.
    box.querySelector("svg").setAttribute("viewBox", `0 0 ${chart.getWidth()} ${chart.getHeight()}`);
  }
});

function drawCharts({ charts }) {
  return element("div", { class: "charts" }, charts.map((chart) => {
    const drawn = { waterfall, labelled, plot }[chart.type](chart);
    const box = element("div", { class: "chart", role: "img", "aria-label": chart.title, style: `height:${drawn.height ?? 300}px` });
    waitingCharts.push([box, drawn.option]);
    return element("figure", {}, element("figcaption", {}, chart.title), box, drawn.rows && chartFigures(drawn));
  }));
}

/** ECharts needs each box's size, so this follows once they are in the page. */
function startCharts() {
  for (const [box, chart] of liveCharts) {
    chartResizer.unobserve(box);
    chart.dispose();
  }
  liveCharts.clear();
  for (const [box, option] of waitingCharts.splice(0)) {
    const chart = echarts.init(box, null, { renderer: "svg" });
    const top = !option.legend?.show ? 22 : option.legend.data.length > 4 ? 54 : 36;
    const grid = { left: 8, right: 16, top, bottom: 8, outerBoundsMode: "same", outerBoundsContain: "all", ...option.grid };
    chart.setOption({ ...option, grid, animation: false, textStyle: { fontFamily: getComputedStyle(box).fontFamily } });
    liveCharts.set(box, chart);
    chartResizer.observe(box);
  }
}
