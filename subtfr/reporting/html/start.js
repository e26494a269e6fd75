// Putting the page together, and printing it

function applySwitches() {
  document.querySelectorAll(".key.replacement").forEach(key => (key.hidden = !switches.replacement));
  document.querySelectorAll("figure").forEach(node => node.redraw());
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

for (const name of Object.keys(switches)) {
  $(`#${name}`).checked = switches[name];
  $(`#${name}`).onchange = event => {
    switches[name] = event.target.checked;
    applySwitches();
  };
}
const hasSurveys = row => row.lines.tfr.surveys;
if (results.every(result => [result.nation ?? [], result.regions].flat().every(hasSurveys))) $("#chart-legend .observed").remove();
if (hasVariants) {
  document.querySelectorAll("#chart-legend :is(.median, .national), #chart-legend .band:not([data-level='" + mainLevel + "'])").forEach(key => key.remove());
  $("#chart-legend").append(...keysToVariants());
} else {
  $("#chart-legend .national").hidden = !countries.some(country => country.nation);
}
for (const row of countries.flatMap(country => mainRow(country) ?? [])) {
  $(`#nation-${row.country.code}`).append(withLegend(figure(row), row));
}
document.body.classList.toggle("has-variants", hasVariants);
tables.forEach(({ node, columns }) => node.tHead.append(element("tr", {}, ...columns.map(headerCell))));
if (tables.length > 1) $("#births-hint").append(countries[0].birthsRestOn);
else $("#births-section").remove();
$("#filter").oninput = select;
$("#download").onclick = download;
document.querySelectorAll(".more").forEach(button => (button.onclick = () => show(state.shown + 3 * PAGE)));
applySwitches();
select();
if (map) startMap();
if (results.some(result => result.ages)) startAges();
