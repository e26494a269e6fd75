// The table, which also chooses and orders the charts

const PAGE = 100;
const state = { rows: regions, shown: PAGE, column: null, direction: 1 };
const fold = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const collator = new Intl.Collator(undefined, { numeric: true });
const periodsOf = measure => [...new Set(results.flatMap(result => [result.nation ?? [], result.regions].flat()).flatMap(row => Object.keys(row.key[measure] ?? {})))].sort();
const keyPeriods = periodsOf("tfr");

// A projected period has a column for each variant.
function periodColumns(measure, period) {
  const isProjected = results.some(result => result.periods.indexOf(period) > 0);
  if (!hasVariants || !isProjected) return [periodColumn(measure, period, 0, period)];
  return variantsOf(countries[0]).map(({ label }, i) => periodColumn(measure, period, i, `${period} ${label}`));
}

function periodColumn(measure, period, variant, title) {
  const values = row => row.variants[variant].key[measure]?.[period] ?? [];
  function cell(row) {
    const [, median, lower, upper] = values(row);
    if (!median) return [];
    return lower === upper ? [median] : [`${median} `, element("small", {}, `(${lower}–${upper})`)];
  }
  return { title, className: "number", value: row => values(row)[0] ?? Infinity, cell };
}

const link = row => element("a", { href: `#${anchor(row)}` }, row.name);
const labelColumns = [
  { title: "Region", value: row => row.name, cell: row => [link(row)] },
  { title: "Code", className: "optional", value: row => row.shownCode },
  ...(countries.length > 1 ? [{ title: "Country", className: "optional", value: row => row.country.name }] : []),
];
// The tables of TFR and of births show the same regions, in the same order.
const tables = [["tfr", "#regions"], ["births", "#births"]].filter(([measure]) => periodsOf(measure).length).map(([measure, id]) =>
  ({ node: $(id), columns: [...labelColumns, ...periodsOf(measure).flatMap(period => periodColumns(measure, period))] }));

function tableRow(row, columns) {
  return element("tr", { className: row.isNation ? "nation" : "region" }, ...columns.map(({ className = "", cell, value }) =>
    element("td", { className }, ...(cell ? cell(row) : [value(row)]))));
}

// Each nation stands above the first of its regions.
function withNations(rows) {
  const seen = new Set();
  return rows.flatMap(row => {
    const isFirst = !seen.has(row.country);
    seen.add(row.country);
    return isFirst && row.country.nation ? [row.country.nation, row] : [row];
  });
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
  state.rows = regions.filter(row => words.every(word => text(row).includes(word)));
  if (state.column) {
    const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
    state.rows.sort((a, b) => state.direction * compare(state.column.value(a), state.column.value(b)));
  }
  show(PAGE);
}

function show(count) {
  const rows = state.rows.slice(0, (state.shown = count));
  document.querySelectorAll("#charts figure").forEach(node => watcher.unobserve(node));
  tables.forEach(({ node, columns }) => node.tBodies[0].replaceChildren(...withNations(rows).map(row => tableRow(row, columns))));
  $("#charts").replaceChildren(...rows.map(row => figure(row, { id: anchor(row) })));
  $("#count").textContent = `Showing ${rows.length} of ${regions.length} regions.`;
  document.querySelectorAll(".more").forEach(button => (button.hidden = rows.length === state.rows.length));
}

function download() {
  const hasVariant = countries.some(country => country.csvVariant);
  const lines = results.flatMap(result => result.regions).map(({ country, code, csvName, lines: { tfr } }) => {
    const series = Object.values(unpack(tfr.future, statistics)), condition = hasVariant ? [country.csvVariant] : [];
    return country.years.map((year, t) =>
      [country.code, country.csvName, code, csvName, country.periods[t], year, ...series.map(values => values[t]), ...condition] + "\n").join("");
  });
  const header = ["country_code,country,reg_code,name,period,year", ...statistics, ...(hasVariant ? [labelColumn] : [])];
  // The byte order mark tells Excel that this is UTF-8.
  const href = URL.createObjectURL(new Blob([`\ufeff${header}\n`, ...lines], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: "summary.csv" }).click();
}
