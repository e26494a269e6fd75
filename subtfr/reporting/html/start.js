// Putting the page together, following the reader's choices, and printing

// Every choice comes here. It is kept in the browser's history, so that it outlasts leaving the page.
function choose(changes) {
  Object.assign(state, changes);
  const has = (...names) => names.some(name => name in changes);
  if (has("sameAxis", "replacement")) {
    document.querySelectorAll("figure").forEach(node => node.querySelector("svg").firstChild && node.redraw?.());
  }
  if (has("filter")) applyFilter();
  else if (has("period")) showTables();
  if (has("area")) showChosenRegion();
  if (has("area", "period")) showChosenYear();
  if (map && has("period", "theme", "variant")) paintMap();
  if (map && has("area")) raiseChosenShape();
  markChosen();
  setControls();
  history.replaceState(state, "");
}

function setControls() {
  $("#region").value = state.area;
  $("#year").value = state.period;
  $("#theme").value = state.theme;
  $("#variant").value = state.variant;
  $("#filter").value = state.filter;
  Object.keys(switches).forEach(name => ($(`#${name}`).checked = state[name]));
  document.querySelectorAll(".key.replacement").forEach(key => (key.hidden = !state.replacement));
}

addEventListener("beforeprint", () => {
  const shown = listing.shown, closed = document.querySelectorAll("details:not([open])");
  closed.forEach(details => (details.open = true));
  showRows(Infinity);
  document.querySelectorAll("figure").forEach(node => node.draw?.());
  addEventListener("afterprint", () => {
    closed.forEach(details => (details.open = false));
    showRows(shown);
  }, { once: true });
});

document.body.classList.toggle("has-variants", hasVariants);
if (hasVariants) $("#chart-legend").append(...variantsOf(countries[0]).map(({ label }, i) => keyTo(label, colourOf(i))));
for (const row of countries.flatMap(country => mainRow(country) ?? [])) {
  $(`#nation-${row.country.code}`).append(withLegend(fanFigure(row, "tfr", [fullName(row)]), row));
}
if (keyPeriods.births) $("#births-hint").append(` ${countries.find(country => country.aboutBirths).aboutBirths}`);
else $("#births-section").remove();
if (map) startMap();

$("#region").append(...allRows.map(row => element("option", { value: areaOf(row) }, placeName(row))));
$("#year").append(...allPeriods.map(period => element("option", {}, period)));
$("#region").onchange = event => choose({ area: event.target.value });
$("#year").onchange = event => choose({ period: event.target.value });
$("#theme").onchange = event => choose({ theme: event.target.value });
$("#variant").onchange = event => choose({ variant: +event.target.value });
$("#filter").oninput = event => choose({ filter: event.target.value });
Object.keys(switches).forEach(name => ($(`#${name}`).onchange = event => choose({ [name]: event.target.checked })));
$("#download").onclick = download;
document.querySelectorAll(".more").forEach(button => (button.onclick = () => showRows(listing.shown + 3 * PAGE)));

// The file may have been written again since the choices were kept.
if (!allPeriods.includes(state.period)) state.period = allPeriods.at(-1);
if (map && !(state.theme in map.themes && state.variant < variantsOf(countries[0]).length)) Object.assign(state, { theme: "median", variant: 0 });
choose({ ...state, area: areaOf(chosenRow()) });
