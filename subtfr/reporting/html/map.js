// The map

// Unpacking every region whole would take seconds in a large report.
function valueAt(row, name, time) {
  const place = SUMMARY.indexOf(name) * row.country.years.length + time;
  return row.future.split(" ", place + 1)[place] / 1e4;
}

const MEASURES = {
  median: (row, t) => valueAt(row, "median", t),
  change: (row, t) => valueAt(row, "median", t) - valueAt(row, "median", 0),
  width: (row, t) => valueAt(row, "upper80", t) - valueAt(row, "lower80", t),
};

function colour({ colours, limits: [low, high] }, value) {
  const place = Math.min(Math.max((value - low) / (high - low), 0), 1) * (colours.length - 1);
  const below = Math.min(Math.floor(place), colours.length - 2), share = place - below;
  const channel = (hex, i) => parseInt(hex.slice(1 + 2 * i, 3 + 2 * i), 16);
  return `rgb(${[0, 1, 2].map(i => Math.round((1 - share) * channel(colours[below], i) + share * channel(colours[below + 1], i)))})`;
}

const inChosenVariant = region => region.variants[$("#map-variant").selectedIndex];

function paint(areas) {
  const name = $("#map-measure").value, period = $("#map-year").value, measure = map.measures[name];
  const shown = value => (name === "change" && value > 0 ? "+" : "") + value.toFixed(2).replace("-", "−");
  for (const { region, path, label } of areas) {
    const row = inChosenVariant(region);
    const time = row.country.periods.indexOf(period), value = MEASURES[name](row, time);
    path.style.fill = time < 0 ? "#ddd" : colour(measure, value);
    label.textContent = `${fullName(row)}: ${time < 0 ? "no value" : shown(value)}`;
  }
  const [low, high] = measure.limits, since = [...new Set(countries.map(country => country.periods[0]))];
  const { variant } = inChosenVariant(areas[0].region).country;
  $("#map-title").textContent = `${measure.title}, ${name === "change" ? `${since.join(" or ")} to ` : ""}${period}${variant ? `, variant '${variant}'` : ""}`;
  $("#map-scale").style.background = `linear-gradient(to right, ${measure.colours})`;
  $("#map-ticks").replaceChildren(...[0, 0.25, 0.5, 0.75, 1].map(share => element("span", {}, shown(low + share * (high - low)))));
  $("#map-chosen p.value")?.replaceChildren($("#map .chosen title").textContent);
}

function area([index, outline]) {
  const region = regions[index], path = svgElement("path", { d: outline }), label = svgElement("title", {});
  const node = svgElement("a", { href: `#${anchor(region)}` }, label, path);
  node.onclick = event => {
    event.preventDefault();
    $("#map .chosen")?.removeAttribute("class");
    node.setAttribute("class", "chosen");
    $("#map-chosen").replaceChildren(figure(inChosenVariant(region)), element("p", { className: "value hint" }, label.textContent));
    $("#map-chosen figure").draw();
    $("#map-chosen").scrollIntoView({ block: "nearest" });
  };
  return { region, node, path, label };
}

function startMap() {
  const areas = map.regions.map(area), [width, height] = map.size;
  const periods = [...new Set(results.flatMap(result => result.periods))].sort();
  const keys = keyPeriods.filter(period => periods.includes(period));
  $("#map").setAttribute("viewBox", `-5 -5 ${width + 10} ${height + 10}`);
  $("#map").classList.toggle("dense", areas.length > 500);
  $("#map").append(svgElement("path", { class: "others", d: map.others }), ...areas.map(({ node }) => node));
  $("#map-measure").append(...Object.entries(map.measures).map(([value, { title }]) => element("option", { value }, title)));
  $("#map-year").append(...periods.map(period => element("option", {}, period)));
  $("#map-year").value = keys[1] ?? keys[0];
  $("#map-variant").append(...variantsOf(countries[0]).map(({ variant }) => element("option", {}, variant ?? "")));
  $("#map-variant").parentElement.hidden = !hasVariants;
  $("#map-variant").onchange = () => {
    paint(areas);
    $("#map .chosen")?.dispatchEvent(new Event("click", { cancelable: true }));
  };
  $("#map-measure").onchange = $("#map-year").onchange = () => paint(areas);
  $("#map-section").hidden = false;
  paint(areas);
}
