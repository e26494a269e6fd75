// The rates by age, the mean age and the births of one chosen region

const SCHEDULE_COLOURS = ["#9bd93c", "#35b779", "#26828e", "#3e4989", "#440154"];

// The row of another measure than TFR, which `fanChart` can draw.
function measureOf(row, measure) {
  const nation = measure === "meanAge" && !row.isNation && row.country.nation;
  const shared = { reference: nation && measureOf(nation, measure), isOtherMeasure: true, fromZero: measure === "births" };
  const variants = row.variants.filter(own => own[measure]).map(own => ({ ...own[measure], country: own.country, ...shared }));
  return { ...variants.at(-1), variants };
}

// One result shows all its years. Several show the present, and each one's last year.
function schedulesOf(row) {
  const all = ({ schedules: { periods, rates }, country }) =>
    Object.entries(unpack(rates, periods.map(period => ` ${period}`))).map(([period, own]) => ({ text: period.trim(), rates: own, country }));
  const own = all(row), steps = (SCHEDULE_COLOURS.length - 1) / Math.max(own.length - 1, 1);
  if (!hasVariants) return own.map((schedule, i) => ({ ...schedule, colour: SCHEDULE_COLOURS[Math.round(i * steps)] }));
  const later = row.variants.map(variant => all(variant).at(-1)).map((last, i) => ({ ...last, text: `${last.text} ${last.country.label}`, colour: colourOf(i) }));
  return [{ ...own.find(({ text }) => text === row.country.periods[0]), colour: "#1a1a1a" }, ...later];
}

function scheduleFigure(row) {
  const schedules = schedulesOf(row), ages = row.country.ages;
  const frame = axes([ages[0] - 2, ages.at(-1) + 2], [0, 1.05 * Math.max(...schedules.flatMap(own => own.rates).filter(Number.isFinite))]);
  const lines = schedules.map(({ colour, country, rates }) => `<g stroke="${colour}">${frame.line("schedule", country.ages, rates)}</g>`);
  const node = drawnFigure("Births per 1,000 women, by age", frame.markup + lines.join(""));
  node.append(element("p", { className: "hint legend" }, ...schedules.map(({ text, colour }) => keyTo(text, colour))));
  return node;
}

function drawnFigure(caption, markup) {
  const chart = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": caption });
  chart.innerHTML = markup;
  return Object.assign(element("figure", {}, element("figcaption", {}, caption), chart), { draw() {}, redraw() {} });
}

function showAges(chosen) {
  $("#ages-charts").replaceChildren(
    element("h3", {}, fullName(chosen)),
    element("div", {},
      scheduleFigure(chosen),
      drawnFigure("Mean age at childbearing", fanChart(measureOf(chosen, "meanAge"))),
      ...(chosen.births ? [drawnFigure(chosen.isNation ? "Births a year, in all regions" : "Births a year", fanChart(measureOf(chosen, "births")))] : [])));
  const areProjected = chosen.births && seriesOf(measureOf(chosen, "births")).median.slice(1).some(Number.isFinite);
  const births = areProjected ? ` ${chosen.country.birthsRestOn}`
    : chosen.births ? " Births are not projected, because no future women were given." : "";
  $("#ages-hint").textContent = (hasVariants ? "The bands are the 80% intervals." : "The bands are the 80% and 95% intervals, and a dashed line is the nation.") + births;
}

function startAges() {
  const rows = countries.filter(country => country.ages).flatMap(country => [country.nation ?? [], country.regions].flat());
  const name = row => (countries.length > 1 && !row.isNation ? `${row.name}, ${row.country.name}` : row.name);
  $("#ages-region").append(...rows.map(row => element("option", {}, name(row))));
  $("#ages-region").onchange = event => showAges(rows[event.target.selectedIndex]);
  $("#ages-section").hidden = false;
  showAges(rows[0]);
}
