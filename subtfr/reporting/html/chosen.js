// The chosen region: its charts, its numbers in the chosen year, and those of every year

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
  const node = drawnFigure([say("rates")], say("chart", { title: say("rates"), place: fullName(row) }), frame.markup + lines.join(""));
  node.append(element("p", { className: "hint legend" }, ...schedules.map(({ text, colour }) => keyTo(text, colour))));
  return node;
}

function measureFigure(row, measure) {
  const { title, isCount } = measures[measure];
  return fanFigure(row, measure, [row.isNation && isCount ? say("ofAllRegions", { title }) : title]);
}

const measuresOf = row => Object.keys(measures).filter(measure => variantsWith(row, measure).length);

// A table with a column for each measure, and a row for each period and variant.
function numbersTable(row, periods) {
  const shown = measuresOf(row);
  const headings = [element("th", {}, say("period")), ...shown.map(measure => element("th", { className: "number" }, measures[measure].title))];
  const rows = periods.flatMap(period => row.variants.filter(({ country }) => country.periods.includes(period)).map(variant =>
    element("tr", {},
      element("td", {}, hasVariants ? `${period} ${variant.country.label}` : period),
      ...shown.map(measure => element("td", { className: "number" }, ...estimateCell(variant, measure, period))))));
  return element("table", {}, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...rows));
}

function showChosenYear() {
  $("#chosen-values").replaceChildren(numbersTable(chosenRow(), [state.period]));
}

function showChosenRegion() {
  const row = chosenRow();
  $("#chosen-chart").replaceChildren(withLegend(fanFigure(row, "tfr", nameWithMark(row, fullName(row))), row));
  $("#every-year").replaceChildren(numbersTable(row, allPeriods));
  $("#ages").hidden = !row.schedules;
  if (row.schedules) {
    const others = measuresOf(row).filter(measure => measure !== "tfr");
    $("#ages-charts").replaceChildren(scheduleFigure(row), ...others.map(measure => measureFigure(row, measure)));
    $("#ages-hint").textContent = `${measures.mean_age.title}: ${say("meanAge")} ${row.country.aboutBirths}`;
  }
  document.querySelectorAll("#chosen-section figure").forEach(node => node.draw?.());
}
