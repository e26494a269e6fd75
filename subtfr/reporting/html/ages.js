// The rates by age of one chosen region, and the measures that follow from them

const SCHEDULE_COLOURS = ["#9bd93c", "#35b779", "#26828e", "#3e4989", "#440154"];

// One variant's schedules, each with its period as its text.
function schedulesIn({ schedules: { periods, rates }, country }) {
  const byPosition = unpack(rates, [...periods.keys()]);
  return periods.map((period, i) => ({ text: period, rates: byPosition[i], country }));
}

// One result shows all its years. Several show the present, and each one's last year.
function schedulesOf(row) {
  const schedules = schedulesIn(row);
  if (!hasVariants) {
    const step = (SCHEDULE_COLOURS.length - 1) / Math.max(schedules.length - 1, 1);
    return schedules.map((schedule, i) => ({ ...schedule, colour: SCHEDULE_COLOURS[Math.round(i * step)] }));
  }
  const present = schedules.find(({ text }) => text === row.country.periods[0]);
  const later = row.variants.map((variant, i) => {
    const last = schedulesIn(variant).at(-1);
    return { ...last, text: `${last.text} ${last.country.label}`, colour: colourOf(i) };
  });
  return [{ ...present, colour: "#1a1a1a" }, ...later];
}

function scheduleFigure(row) {
  const schedules = schedulesOf(row), ages = row.country.ages;
  const frame = axes([ages[0] - 2, ages.at(-1) + 2], [0, 1.05 * Math.max(...schedules.flatMap(schedule => schedule.rates).filter(Number.isFinite))]);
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

function measureFigure(row, measure) {
  const { title, isCount } = measures[measure];
  return drawnFigure(row.isNation && isCount ? `${title}, in all regions` : title, fanChart(row, measure));
}

function showAges(row) {
  const otherMeasures = Object.keys(measures).filter(measure => measure !== "tfr" && variantsWith(row, measure).length);
  $("#ages-charts").replaceChildren(
    element("h3", {}, fullName(row)),
    element("div", {}, scheduleFigure(row), ...otherMeasures.map(measure => measureFigure(row, measure))));
  const bands = hasVariants ? `The bands are the ${mainLevel}% intervals.` : `The bands are the ${levels.toReversed().join("% and ")}% intervals, and a dashed line is the nation.`;
  $("#ages-hint").textContent = `${bands} ${row.country.birthsRestOn}`;
}

function startAges() {
  const rows = countries.filter(country => country.ages).flatMap(country => [country.nation ?? [], country.regions].flat());
  const name = row => (countries.length > 1 && !row.isNation ? `${row.name}, ${row.country.name}` : row.name);
  $("#ages-region").append(...rows.map(row => element("option", {}, name(row))));
  $("#ages-region").onchange = event => showAges(rows[event.target.selectedIndex]);
  $("#ages-section").hidden = false;
  const first = Math.max(rows.indexOf(mainRow(countries[0])), 0);
  $("#ages-region").selectedIndex = first;
  showAges(rows[first]);
}
