// The map

// Unpacking every region whole would take seconds in a large report.
function valueAt(row, name, time) {
  const place = statistics.indexOf(name) * row.country.years.length + time;
  return row.lines.tfr.future.split(" ", place + 1)[place] / 1e4;
}

const THEMES = {
  median: (row, t) => valueAt(row, "median", t),
  ratio: (row, t) => valueAt(row, "median", t) / valueAt(row.country.nation, "median", t),
  change: (row, t) => valueAt(row, "median", t) - valueAt(row, "median", 0),
  width: (row, t) => valueAt(row, `upper${mainLevel}`, t) - valueAt(row, `lower${mainLevel}`, t),
};

const inChosenVariant = region => region.variants[$("#map-variant").selectedIndex];

function paint(areas) {
  const name = $("#map-measure").value, period = $("#map-year").value, theme = map.themes[name];
  const { breaks, labels, colours } = theme;
  const shown = value => (name === "change" && value >= 0.005 ? "+" : "") + value.toFixed(2).replace("-0.00", "0.00").replace("-", "−");
  for (const { region, path, label } of areas) {
    const row = inChosenVariant(region);
    const time = row.country.periods.indexOf(period), value = THEMES[name](row, time);
    path.style.fill = time < 0 ? "#ddd" : colours[breaks.filter(limit => +value.toFixed(2) > limit).length];
    label.textContent = `${fullName(row)}: ${time < 0 ? "no value" : shown(value)}`;
  }
  const since = [...new Set(countries.map(country => country.periods[0]))];
  const { variant } = inChosenVariant(areas[0].region).country;
  $("#map-title").textContent = `${theme.title}, ${name === "change" ? `${since.join(" or ")} to ` : ""}${period}${variant ? `, variant '${variant}'` : ""}`;
  const box = i => Object.assign(element("span", { className: "box" }), { style: `background: ${colours[i]}` });
  $("#map-classes").replaceChildren(...labels.map((label, i) => element("span", {}, box(i), label)));
  choose(areas.find(({ node }) => node.classList.contains("chosen")) ?? areas[0]);
}

function choose({ region: row, node, label }) {
  $("#map .chosen")?.removeAttribute("class");
  node.setAttribute("class", "chosen");
  $("#map-chosen").replaceChildren(withLegend(figure(row), row), element("p", { className: "value hint" }, label.textContent));
  $("#map-chosen figure").draw();
}

function area([index, outline]) {
  const region = regions[index], path = svgElement("path", { d: outline }), label = svgElement("title", {});
  const drawn = { region, path, label, node: svgElement("a", { href: `#${anchor(region)}` }, label, path) };
  drawn.node.onclick = event => {
    event.preventDefault();
    choose(drawn);
    $("#map-chosen").scrollIntoView({ block: "nearest" });
  };
  return drawn;
}

function startMap() {
  const areas = map.regions.map(area), [width, height] = map.size;
  const periods = [...new Set(results.flatMap(result => result.periods))].sort();
  const keys = keyPeriods.filter(period => periods.includes(period));
  $("#map").setAttribute("viewBox", `-5 -5 ${width + 10} ${height + 10}`);
  $("#map").classList.toggle("dense", areas.length > 500);
  $("#map").append(svgElement("path", { class: "others", d: map.others }), ...areas.map(({ node }) => node));
  $("#map-measure").append(...Object.entries(map.themes).map(([value, { title }]) => element("option", { value }, title)));
  $("#map-year").append(...periods.map(period => element("option", {}, period)));
  $("#map-year").value = keys[1] ?? keys[0];
  $("#map-variant").append(...variantsOf(countries[0]).map(({ variant }) => element("option", {}, variant ?? "")));
  $("#map-variant").parentElement.hidden = !hasVariants;
  $("#map-measure").value = map.firstTheme;
  $("#map-measure").onchange = $("#map-year").onchange = $("#map-variant").onchange = () => paint(areas);
  $("#map-section").hidden = false;
  paint(areas);
}
