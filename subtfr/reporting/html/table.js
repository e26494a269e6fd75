// The tables. Their filter and their order also choose and order the charts.

const PAGE = 100;
const listing = { rows: regions, shown: PAGE, sortedBy: null, direction: 1 };
const collator = new Intl.Collator(undefined, { numeric: true });

// Case, accents, punctuation and the zeros before a code do not count.
const fold = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase()
  .replace(/[^\p{L}\p{N}]+|ʼ/gu, " ").trim().replace(/\b0+(?=\d)/g, "");

// The best kind of match that any region has decides. So "Ain" finds that, and not "Seine-Saint-Denis" too.
function matching(filter) {
  const wanted = fold(filter), words = wanted.split(" ");
  if (!wanted) return filter.trim() ? regions.filter(row => row.name.includes(filter.trim())) : [...regions];
  const namesOf = row => (row.folded ??= [row.plainName, row.shownCode, countries.length > 1 ? row.country.name : ""].map(fold));
  const tests = [
    names => names.includes(wanted),
    names => words.every(word => ` ${names.join(" ")}`.includes(` ${word}`)),
    names => words.every(word => names.join(" ").includes(word)),
  ];
  for (const test of tests) {
    const rows = regions.filter(row => test(namesOf(row)));
    if (rows.length) return rows;
  }
  return [];
}

function nameCell(row) {
  const link = element("a", { href: "#chosen-section" }, row.name);
  link.onclick = () => choose({ area: areaOf(row) });
  return nameWithMark(row, link);
}

const labelColumns = [
  { title: say("region"), value: row => row.name, cell: nameCell },
  { title: say("code"), className: "optional", value: row => row.shownCode },
  ...(countries.length > 1 ? [{ title: say("country"), className: "optional", value: row => row.country.name }] : []),
];

// A projected period has a column for each variant.
function periodColumns(measure, period) {
  const isProjected = results.some(result => result.periods.indexOf(period) > 0);
  const variants = variantsOf(countries[0]).map(({ label }, i) => ({ i, title: `${period} ${label}` }));
  const shown = hasVariants && isProjected ? variants : [{ i: -1, title: period }];
  return shown.map(({ i, title }) => ({
    title,
    measure,
    className: "number",
    value: row => estimateOf(row.variants.at(i), measure, period)[0] || 0,
    cell: row => estimateCell(row.variants.at(i), measure, period),
  }));
}

// A table has its key periods, and the chosen one if the measure has it.
function columnsOf(measure) {
  const hasChosen = countries.some(country => country.regions[0].variants.some(row => Number.isFinite(estimateOf(row, measure, state.period)[0])));
  const periods = [...new Set([...keyPeriods[measure], ...(hasChosen ? [state.period] : [])])].sort();
  return [...labelColumns, ...periods.flatMap(period => periodColumns(measure, period))];
}

function tableRow(row, columns) {
  const cells = columns.map(({ className = "", cell, value }) => element("td", { className }, ...(cell ? cell(row) : [value(row)])));
  const node = element("tr", { className: row.isNation ? "nation" : "region" }, ...cells);
  node.dataset.area = areaOf(row);
  return node;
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

function headerCell(column, table) {
  const header = element("th", { className: column.className ?? "", scope: "col" }, element("button", { type: "button" }, column.title));
  const isSorted = listing.sortedBy?.title === column.title && listing.sortedBy.measure === column.measure;
  header.dataset.title = column.title;
  if (isSorted) header.setAttribute("aria-sort", listing.direction > 0 ? "ascending" : "descending");
  header.onclick = () => {
    const place = header.cellIndex;
    Object.assign(listing, { sortedBy: column, direction: isSorted ? -listing.direction : 1 });
    applyFilter();
    table.tHead.rows[0].cells[place].firstChild.focus();
  };
  return header;
}

function applyFilter() {
  listing.rows = matching(state.filter);
  if (listing.sortedBy) {
    const values = new Map(listing.rows.map(row => [row, listing.sortedBy.value(row)]));
    const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
    listing.rows.sort((a, b) => listing.direction * compare(values.get(a), values.get(b)));
  }
  showRows(PAGE);
}

function showTables() {
  const rows = withNations(listing.rows.slice(0, listing.shown));
  for (const measure of Object.keys(keyPeriods)) {
    const table = $(measure === "tfr" ? "#regions" : "#births"), columns = columnsOf(measure);
    table.tHead.replaceChildren(element("tr", {}, ...columns.map(column => headerCell(column, table))));
    table.tBodies[0].replaceChildren(...rows.filter(row => variantsWith(row, measure).length).map(row => tableRow(row, columns)));
  }
  const areas = new Set(rows.map(areaOf));
  document.querySelectorAll(".answers tbody tr").forEach(node => (node.hidden = !areas.has(node.dataset.area)));
  markChosen();
}

function showRows(count) {
  const rows = listing.rows.slice(0, (listing.shown = count));
  document.querySelectorAll("#charts figure").forEach(node => watcher.unobserve(node));
  $("#charts").replaceChildren(...rows.map(row => {
    const node = fanFigure(row, "tfr", nameWithMark(row, fullName(row)));
    node.dataset.area = areaOf(row);
    node.onclick = () => choose({ area: areaOf(row) });
    return node;
  }));
  $("#count").textContent = say("showing", { shown: numberText(rows.length, 0), count: numberText(regions.length, 0) });
  document.querySelectorAll(".more").forEach(button => (button.hidden = rows.length === listing.rows.length));
  showTables();
}

function markChosen() {
  document.querySelectorAll("[data-area]").forEach(node => node.classList.toggle("chosen", node.dataset.area === state.area));
}

// The rows that the filter lets through, with their nations: every year of every measure.
function download() {
  const hasVariant = countries.some(country => country.csvVariant);
  const lines = Object.keys(measures).flatMap(measure => withNations(listing.rows).flatMap(area => variantsWith(area, measure)).map(row => {
    const { country } = row, series = seriesOf(row, measure);
    const name = row.isNation && measures[measure].isCount ? "All regions" : row.csvName;
    const last = hasVariant ? [country.csvVariant, measure] : [measure];
    return country.years.map((year, t) => {
      const numbers = statistics.map(statistic => +series[statistic][t].toFixed(4));
      return Number.isNaN(numbers[0]) ? "" : `${[country.code, country.csvName, row.code, name, country.periods[t], year, ...numbers, ...last]}\n`;
    }).join("");
  }));
  const header = ["country_code,country,reg_code,name,period,year", ...statistics, ...(hasVariant ? [labelColumn] : []), "measure"];
  // The byte order mark tells Excel that this is UTF-8.
  const href = URL.createObjectURL(new Blob([`\ufeff${header}\n`, ...lines], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: "regions.csv" }).click();
}
