// The fan charts

const WIDTH = 340, HEIGHT = 200, LEFT = 30, RIGHT = 14, TOP = 8, BOTTOM = 20;
const watcher = new IntersectionObserver(entries => {
  entries.filter(entry => entry.isIntersecting).forEach(entry => entry.target.draw());
}, { rootMargin: "600px" });

function drawnFigure(caption, description, markup = "") {
  const chart = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": description });
  chart.innerHTML = markup;
  return element("figure", {}, element("figcaption", {}, ...caption), chart);
}

// A fan is drawn only when it comes into view. Under it stand the numbers of the year that is pointed at.
function fanFigure(row, measure, caption) {
  const node = drawnFigure(caption, say("chart", { title: measures[measure].title, place: fullName(row) }));
  const chart = node.querySelector("svg"), readout = element("p", { className: "readout" });
  let yearAt;
  node.redraw = () => {
    const fan = fanChart(row, measure);
    chart.innerHTML = fan.markup;
    yearAt = fan.valueAtX;
  };
  node.draw = () => chart.firstChild || node.redraw();
  chart.onpointermove = chart.onpointerdown = event => {
    node.draw();
    const frame = chart.getBoundingClientRect();
    readout.textContent = numbersNear(row, measure, yearAt(((event.clientX - frame.left) / frame.width) * WIDTH));
  };
  node.append(readout);
  watcher.observe(node);
  return node;
}

function numbersNear(row, measure, year) {
  const variants = variantsWith(row, measure), { pastYears, pastPeriods, years, periods } = variants.at(-1).country;
  const distances = [...pastYears, ...years].map(other => Math.abs(other - year));
  const period = [...pastPeriods, ...periods][distances.indexOf(Math.min(...distances))];
  const texts = variants.map(variant => [variant.country.label, estimateTexts(variant, measure, period).join(" ").trim()]);
  if (new Set(texts.map(([, text]) => text)).size === 1) return `${period}: ${texts[0][1] || say("noValue")}`;
  return `${period}: ${texts.filter(([, text]) => text).map(pair => pair.join(" ")).join("; ")}`;
}

// The legend has only what the chart shows.
function withLegend(node, row) {
  const legend = $("#chart-legend").cloneNode(true), series = seriesOf(row);
  const absent = {
    observed: !series.observed.some(Number.isFinite),
    survey: !series.surveys,
    imputed: Number.isFinite((series.surveys?.tfr ?? series.observed).at(-1)),
    national: !nationalMedian(row).length,
    band: series[`lower${mainLevel}`].every((lower, t) => lower === series[`upper${mainLevel}`][t]),
  };
  Object.keys(absent).filter(name => absent[name]).forEach(name => legend.querySelectorAll(`.${name}`).forEach(key => key.remove()));
  legend.removeAttribute("id");
  legend.classList.remove("before");
  node.append(legend);
  return node;
}

// Round numbers, and at most so many of them.
function ticks(low, high, most, smallestStep) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = Math.max([1, 2, 5, 10].map(size => size * power).find(size => (high - low) / size <= most), smallestStep);
  const first = Math.ceil(low / step), decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => +((first + i) * step).toFixed(decimals))
    .map(value => ({ value, decimals }));
}

// The grid and its labels, with functions that draw in it. Only numbers go into the markup.
function axes([first, last], [low, high]) {
  const levels = ticks(low, high, 8, 0).map(({ value, decimals }) =>
    ({ value, label: numberText(value, decimals) }));
  const left = Math.max(LEFT, 8 + 6.5 * Math.max(...levels.map(({ label }) => label.length)));
  const x = time => (left + ((time - first) / (last - first)) * (WIDTH - left - RIGHT)).toFixed(1);
  const y = value => (TOP + ((high - value) / (high - low)) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const points = (times, series) => series.map((value, i) => (Number.isFinite(value) ? `${x(times[i])},${y(value)}` : ""));
  const path = (name, outline) => `<path class="${name}" d="${outline}"/>`;
  const level = (name, value) => path(name, `M${left},${y(value)}H${WIDTH - RIGHT}`);
  return {
    level,
    valueAtX: place => first + ((place - left) / (WIDTH - left - RIGHT)) * (last - first),
    line: (name, times, series) =>
      path(name, points(times, series).map((point, i, all) => point && (all[i - 1] ? "L" : "M") + point).join("")),
    band: (name, times, lower, upper) =>
      path(name, `M${[...points(times, lower), ...points(times, upper).reverse()].filter(Boolean).join("L")}Z`),
    dots: (times, series) => path("dots", points(times, series).map(point => point && `M${point}h0`).join("")),
    bars: (times, lower, upper) =>
      path("survey", points(times, lower).map((point, i) => point && `M${point}V${y(upper[i])}`).join("")),
    markup: [
      ...levels.map(({ value, label }) => level("grid", value) + `<text x="${left - 5}" y="${y(value)}" dy="4" text-anchor="end">${label}</text>`),
      ...ticks(first, last, 8, 1).map(({ value }) => `<text x="${x(value)}" y="${HEIGHT - 4}" text-anchor="middle">${value}</text>`),
    ].join(""),
  };
}

// The dashed line behind a region. A count has none, since the nation's would dwarf the region's.
function nationalMedian(row, measure = "tfr") {
  const { nation } = row.country;
  if (!nation?.lines[measure] || row.isNation || hasVariants || measures[measure].isCount) return [];
  const { history, median } = seriesOf(nation, measure);
  return [...history.slice(0, -1), ...median];
}

function extremes(row, measure) {
  const values = variantsWith(row, measure).flatMap(variant => {
    const series = seriesOf(variant, measure), widest = hasVariants ? mainLevel : levels[0];
    const bounds = [series[`lower${widest}`], series[`upper${widest}`], ...Object.values(series.surveys ?? {})];
    return [series.history, ...bounds, nationalMedian(variant, measure)].flat().filter(Number.isFinite);
  });
  return [Math.min(...values), Math.max(...values)];
}

let commonExtremes;

function yLimits(row, measure) {
  if (measure !== "tfr") {
    const [low, high] = extremes(row, measure);
    return measures[measure].isCount ? [0, 1.05 * high || 1] : [low - 0.2, high + 0.2];
  }
  if (state.sameAxis) {
    commonExtremes ??= allRows.map(other => extremes(other, measure))
      .reduce(([low, high], [otherLow, otherHigh]) => [Math.min(low, otherLow), Math.max(high, otherHigh)]);
  }
  const values = [...(state.sameAxis ? commonExtremes : extremes(row, measure))];
  if (state.replacement) values.push(replacementLevel);
  return [Math.min(...values) - 0.05, Math.max(...values) + 0.05];
}

// Births end where the women do.
function lastYearWithValue(row, measure) {
  const { years } = row.country;
  return years[seriesOf(row, measure).median.findLastIndex(Number.isFinite)] ?? years[0];
}

// All variants of the row are drawn together, each with its median and one interval.
function fanChart(area, measure = "tfr") {
  const variants = variantsWith(area, measure), row = variants.at(-1);
  const { pastYears, years } = row.country;
  const allYears = [...pastYears.slice(0, -1), ...years];
  const lastYear = Math.max(allYears[1], ...variants.map(variant => lastYearWithValue(variant, measure)));
  const { markup, valueAtX, level, line, band, dots, bars } = axes([allYears[0], lastYear], yLimits(row, measure));

  function fan(variant, percents) {
    const series = seriesOf(variant, measure), times = variant.country.years;
    const bands = percents.map(percent => band("band", times, series[`lower${percent}`], series[`upper${percent}`]));
    return bands.join("") + line("median", times, series.median);
  }
  const fans = hasVariants
    ? variants.map(variant => `<g class="variant" style="--blue: ${colourOf(row.variants.indexOf(variant))}">${fan(variant, [mainLevel])}</g>`)
    : [fan(row, levels)];

  const { observed, history, surveys } = seriesOf(row, measure);
  const lastObserved = Math.max((surveys?.tfr ?? observed).findLastIndex(Number.isFinite), 0);
  const marks = [
    markup,
    ...fans,
    state.replacement && measure === "tfr" ? level("replacement", replacementLevel) : "",
    line("national", allYears, nationalMedian(row, measure)),
    line("imputed", pastYears.slice(lastObserved), history.slice(lastObserved)),
    line("observed", pastYears, observed),
    dots(pastYears, observed),
    surveys ? bars(pastYears, surveys.lower, surveys.upper) + dots(pastYears, surveys.tfr) : "",
  ];
  return { markup: marks.join(""), valueAtX };
}
