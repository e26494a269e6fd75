// The rates by age, the mean age and the births of one chosen region

const SCHEDULE_COLOURS = ["#9bd93c", "#35b779", "#26828e", "#3e4989", "#440154"];

// The row of another measure than TFR, which `fanChart` can draw.
function measureOf(row, measure) {
  const nation = measure === "meanAge" && !row.isNation && row.country.nation;
  const reference = nation && measureOf(nation, measure);
  return { ...row[measure], country: row.country, reference, isOtherMeasure: true, fromZero: measure === "births" };
}

function scheduleFigure(row) {
  const { periods, rates } = row.schedules, ages = row.country.ages, schedules = Object.values(unpack(rates, periods.map((_, i) => i)));
  const frame = axes([ages[0] - 2, ages.at(-1) + 2], [0, 1.05 * Math.max(...schedules.flat().filter(Number.isFinite))]);
  const colour = i => SCHEDULE_COLOURS[Math.round((i * (SCHEDULE_COLOURS.length - 1)) / Math.max(periods.length - 1, 1))];
  const lines = schedules.map((own, i) => `<g stroke="${colour(i)}">${frame.line("schedule", ages, own)}</g>`);
  const node = drawnFigure("Births per 1,000 women, by age", frame.markup + lines.join(""));
  const swatch = i => Object.assign(element("span", { className: "swatch" }), { style: `color: ${colour(i)}` });
  node.append(element("p", { className: "hint legend" }, ...periods.map((period, i) => element("span", {}, swatch(i), `${period} `))));
  return node;
}

function drawnFigure(caption, markup) {
  const chart = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": caption });
  chart.innerHTML = markup;
  return Object.assign(element("figure", {}, element("figcaption", {}, caption), chart), { draw() {}, redraw() {} });
}

function showAges(chosen) {
  $("#ages-charts").replaceChildren(...chosen.variants.flatMap(row => [
    element("h3", {}, fullName(row)),
    element("div", {},
      scheduleFigure(row),
      drawnFigure("Mean age at childbearing", fanChart(measureOf(row, "meanAge"))),
      ...(row.births ? [drawnFigure(row.isNation ? "Births a year, in all regions" : "Births a year", fanChart(measureOf(row, "births")))] : [])),
  ]));
  const areProjected = chosen.births && seriesOf(measureOf(chosen, "births")).median.slice(1).some(Number.isFinite);
  const births = areProjected ? ` ${chosen.country.birthsRestOn}`
    : chosen.births ? " Births are not projected, because no future women were given." : "";
  $("#ages-hint").textContent = `The bands are the 80% and 95% intervals, and a dashed line is the nation.${births}`;
}

function startAges() {
  const rows = countries.filter(country => country.ages).flatMap(country => [country.nation ?? [], country.regions].flat());
  const name = row => (countries.length > 1 && !row.isNation ? `${row.name}, ${row.country.name}` : row.name);
  $("#ages-region").append(...rows.map(row => element("option", {}, name(row))));
  $("#ages-region").onchange = event => showAges(rows[event.target.selectedIndex]);
  $("#ages-section").hidden = false;
  showAges(rows[0]);
}
