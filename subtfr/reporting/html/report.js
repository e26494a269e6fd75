"use strict";
// Names reach the page only through textContent, so they stay text.
const countries = JSON.parse(document.getElementById("data").textContent);
const all = countries.flatMap(country => country.regions.map(region => ({ ...region, country })));
const PAGE = 100;
const state = { rows: all, shown: PAGE, column: null, direction: 1 };
const $ = selector => document.querySelector(selector);
const fold = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const collator = new Intl.Collator(undefined, { numeric: true });

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function unpack(text, series) {
  const numbers = text.split(" ").map(number => number / 1e4);
  const length = numbers.length / series;
  return Array.from({ length: series }, (_, i) => numbers.slice(i * length, (i + 1) * length));
}

// The table

const anchor = row => `region-${row.country.code}-${row.code}`;
const keyPeriods = [...new Set(countries.flatMap(country => country.keyPeriods))].sort();

function periodColumn(period) {
  const at = row => row.key.map(values => values[row.country.keyPeriods.indexOf(period)]);
  function cell(row) {
    const [median, lower, upper] = at(row).map(value => value?.toFixed(2));
    if (!median) return [];
    return lower === upper ? [median] : [`${median} `, element("small", {}, `(${lower}–${upper})`)];
  }
  return { title: period, className: "number", value: row => at(row)[0] ?? Infinity, cell };
}

const columns = [
  { title: "Region", value: row => row.name, cell: row => [element("a", { href: `#${anchor(row)}` }, row.name)] },
  { title: "Code", className: "optional", value: row => row.shownCode },
  ...(countries.length > 1 ? [{ title: "Country", className: "optional", value: row => row.country.name }] : []),
  ...keyPeriods.map(periodColumn),
];

function tableRow(row) {
  return element("tr", {}, ...columns.map(({ className = "", cell, value }) =>
    element("td", { className }, ...(cell ? cell(row) : [value(row)]))));
}

function headerCell(column) {
  const header = element("th", { className: column.className ?? "", scope: "col" });
  header.dataset.title = column.title;
  header.append(element("button", { type: "button" }, column.title));
  header.onclick = () => {
    state.direction = state.column === column ? -state.direction : 1;
    state.column = column;
    document.querySelectorAll("th").forEach(other => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", state.direction > 0 ? "ascending" : "descending");
    select();
  };
  return header;
}

function select() {
  const words = fold($("#filter").value).split(/\s+/);
  const text = row => (row.text ??= fold(`${row.name} ${row.shownCode} ${row.country.name}`));
  state.rows = all.filter(row => words.every(word => text(row).includes(word)));
  if (state.column) {
    const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
    state.rows.sort((a, b) => state.direction * compare(state.column.value(a), state.column.value(b)));
  }
  show(PAGE);
}

function show(count) {
  const rows = state.rows.slice(0, (state.shown = count));
  watcher.disconnect();
  $("tbody").replaceChildren(...rows.map(tableRow));
  $("#charts").replaceChildren(...rows.map(figure));
  $("#count").textContent = `Showing ${rows.length} of ${all.length} regions.`;
  document.querySelectorAll(".more").forEach(button => (button.hidden = rows.length === state.rows.length));
}

// The charts

const WIDTH = 340, HEIGHT = 200, LEFT = 30, RIGHT = 14, TOP = 8, BOTTOM = 20;
const watcher = new IntersectionObserver(entries => {
  entries.filter(entry => entry.isIntersecting).forEach(entry => entry.target.draw());
}, { rootMargin: "600px" });

function figure(row) {
  const title = countries.length > 1 ? `${row.name}, ${row.country.name}` : row.name;
  const chart = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  chart.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
  chart.setAttribute("role", "img");
  chart.setAttribute("aria-label", `Fan chart of TFR in ${title}`);
  const node = element("figure", { id: anchor(row) }, element("figcaption", {}, title), chart);
  node.draw = () => chart.firstChild || (chart.innerHTML = fanChart(row));
  watcher.observe(node);
  return node;
}

function ticks(low, high, steps) {
  const step = steps.find(size => (high - low) / size <= 6) ?? steps.at(-1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// Only numbers go into this markup.
function fanChart({ past, future, country }) {
  const { pastYears, years } = country, allYears = [...pastYears.slice(0, -1), ...years];
  const [observed, history] = unpack(past, 2);
  const [median, , lower80, upper80, lower95, upper95] = unpack(future, 6);
  const national = country.national ? unpack(country.national, 3) : [[], [], []];
  const values = [history, lower95, upper95, ...national].flat().filter(Number.isFinite);
  const low = Math.min(...values) - 0.05, high = Math.max(...values) + 0.05;
  const x = year => (LEFT + ((year - allYears[0]) / (years.at(-1) - allYears[0])) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const y = tfr => (TOP + ((high - tfr) / (high - low)) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const points = (times, series) => series.map((tfr, i) => (Number.isFinite(tfr) ? `${x(times[i])},${y(tfr)}` : ""));
  const path = (name, outline) => `<path class="${name}" d="${outline}"/>`;
  const line = (name, times, series) =>
    path(name, points(times, series).map((point, i, own) => point && (own[i - 1] ? "L" : "M") + point).join(""));
  const band = (name, times, lower, upper) => {
    const corners = [...points(times, lower), ...points(times, upper).reverse()].filter(Boolean);
    return corners.length ? path(name, `M${corners.join("L")}Z`) : "";
  };
  const last = observed.findLastIndex(Number.isFinite);
  return [
    ...ticks(low, high, [0.1, 0.2, 0.5, 1, 2, 5]).map(tfr => path("grid", `M${LEFT},${y(tfr)}H${WIDTH - RIGHT}`) +
      `<text x="${LEFT - 5}" y="${y(tfr)}" dy="4" text-anchor="end">${tfr.toFixed(1)}</text>`),
    ...ticks(allYears[0], years.at(-1), [1, 2, 5, 10, 25, 50, 100]).map(year =>
      `<text x="${x(year)}" y="${HEIGHT - 4}" text-anchor="middle">${year}</text>`),
    band("national-band", allYears, national[1], national[2]),
    band("band95", years, lower95, upper95),
    band("band80", years, lower80, upper80),
    line("national", allYears, national[0]),
    line("imputed", pastYears.slice(last), history.slice(last)),
    line("observed", pastYears, observed),
    path("dots", points(pastYears, observed).map(point => point && `M${point}h0`).join("")),
    line("median", years, median),
  ].join("");
}

// The summary, and printing

function download() {
  const lines = all.map(({ country, code, csvName, future }) => {
    const series = unpack(future, 6);
    return country.years.map((year, t) =>
      [country.code, country.csvName, code, csvName, country.periods[t], year, ...series.map(own => own[t])] + "\n").join("");
  });
  const header = "country_code,country,reg_code,name,period,year,median,mean,lower80,upper80,lower95,upper95\n";
  const href = URL.createObjectURL(new Blob([header, ...lines], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: "summary.csv" }).click();
}

addEventListener("beforeprint", () => {
  const shown = state.shown, closed = document.querySelectorAll("details:not([open])");
  closed.forEach(details => (details.open = true));
  show(Infinity);
  document.querySelectorAll("figure").forEach(node => node.draw());
  addEventListener("afterprint", () => {
    closed.forEach(details => (details.open = false));
    show(shown);
  }, { once: true });
});

$("thead").append(element("tr", {}, ...columns.map(headerCell)));
$("#filter").oninput = select;
$("#download").onclick = download;
$("#national-key").hidden = !countries.some(country => country.national);
document.querySelectorAll(".more").forEach(button => (button.onclick = () => show(state.shown + 3 * PAGE)));
select();
