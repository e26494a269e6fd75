// The fan charts

const WIDTH = 340, HEIGHT = 200, LEFT = 30, RIGHT = 14, TOP = 8, BOTTOM = 20;
const watcher = new IntersectionObserver(entries => {
  entries.filter(entry => entry.isIntersecting).forEach(entry => entry.target.draw());
}, { rootMargin: "600px" });

function figure(row, properties = {}) {
  const label = `Fan chart of TFR in ${fullName(row)}`;
  const chart = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label });
  const node = element("figure", properties, element("figcaption", {}, fullName(row)), chart);
  node.draw = () => chart.firstChild || (chart.innerHTML = fanChart(row));
  node.redraw = () => chart.firstChild && (chart.innerHTML = fanChart(row));
  watcher.observe(node);
  return node;
}

function ticks(low, high, steps) {
  const step = steps.find(size => (high - low) / size <= 6) ?? steps.at(-1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function nationalMedian({ country: { nation }, isNation }) {
  return nation && !isNation ? [...seriesOf(nation).history.slice(0, -1), ...seriesOf(nation).median] : [];
}

function extremes(row) {
  // The variants of a region share their axis, so that they can be compared.
  const values = row.variants.flatMap(own => {
    const { history, lower95, upper95 } = seriesOf(own);
    return [history, lower95, upper95, nationalMedian(own)].flat().filter(Number.isFinite);
  });
  return [Math.min(...values), Math.max(...values)];
}

let commonExtremes;

function yLimits(row) {
  if (switches.sameAxis) {
    commonExtremes ??= [...regions, ...countries.flatMap(country => country.nation ?? [])].map(extremes)
      .reduce(([low, high], [a, b]) => [Math.min(low, a), Math.max(high, b)]);
  }
  const values = [...(switches.sameAxis ? commonExtremes : extremes(row)), ...(switches.replacement ? [replacementLevel] : [])];
  return [Math.min(...values) - 0.05, Math.max(...values) + 0.05];
}

// Only numbers go into this markup.
function fanChart(row) {
  const { pastYears, years } = row.country, allYears = [...pastYears.slice(0, -1), ...years];
  const { observed, history, median, lower80, upper80, lower95, upper95 } = seriesOf(row);
  const [low, high] = yLimits(row);
  const x = year => (LEFT + ((year - allYears[0]) / (years.at(-1) - allYears[0])) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const y = tfr => (TOP + ((high - tfr) / (high - low)) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const points = (times, series) => series.map((tfr, i) => (Number.isFinite(tfr) ? `${x(times[i])},${y(tfr)}` : ""));
  const path = (name, outline) => `<path class="${name}" d="${outline}"/>`;
  const level = (name, tfr) => path(name, `M${LEFT},${y(tfr)}H${WIDTH - RIGHT}`);
  const line = (name, times, series) =>
    path(name, points(times, series).map((point, i, own) => point && (own[i - 1] ? "L" : "M") + point).join(""));
  const band = (name, lower, upper) => path(name, `M${[...points(years, lower), ...points(years, upper).reverse()].join("L")}Z`);
  const last = Math.max(observed.findLastIndex(Number.isFinite), 0);
  return [
    ...ticks(low, high, [0.1, 0.2, 0.5, 1, 2, 5]).map(tfr => level("grid", tfr) +
      `<text x="${LEFT - 5}" y="${y(tfr)}" dy="4" text-anchor="end">${tfr.toFixed(1)}</text>`),
    ...ticks(allYears[0], years.at(-1), [1, 2, 5, 10, 25, 50, 100]).map(year =>
      `<text x="${x(year)}" y="${HEIGHT - 4}" text-anchor="middle">${year}</text>`),
    band("band95", lower95, upper95),
    band("band80", lower80, upper80),
    switches.replacement ? level("replacement", replacementLevel) : "",
    line("national", allYears, nationalMedian(row)),
    line("imputed", pastYears.slice(last), history.slice(last)),
    line("observed", pastYears, observed),
    path("dots", points(pastYears, observed).map(point => point && `M${point}h0`).join("")),
    line("median", years, median),
  ].join("");
}
