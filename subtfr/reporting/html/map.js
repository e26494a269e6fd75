// The map. It is no stop for the keyboard, which has the list of regions for the same choice.

const shapes = (map?.regions ?? []).map(([index, outline]) => {
  const row = regions[index], label = svgElement("title", {});
  const path = svgElement("path", { class: "area", d: outline, "data-area": areaOf(row) }, label);
  path.onclick = () => choose({ area: areaOf(row) });
  return { row, path, label };
});

// A change and a width mean nothing at the present.
const isOffered = name => map.themes[name].hasPresent || results.some(result => result.periods.indexOf(state.period) > 0);

function paintMap() {
  if (!isOffered(state.theme)) state.theme = "median";
  [...$("#theme").options].forEach(option => (option.disabled = !isOffered(option.value)));
  const { title, breaks, labels, colours: fills, hundredths, isChange } = map.themes[state.theme];
  shapes.forEach(({ row, path, label }, i) => {
    const variant = row.variants[state.variant], time = variant.country.periods.indexOf(state.period);
    const value = hundredths[state.variant * shapes.length + i].split(" ", time + 1)[time] / 100;
    path.style.fill = time < 0 ? "#ddd" : fills[breaks.filter(limit => value > limit).length];
    label.textContent = `${placeName(row)}: ${numberText(value, 2, isChange) || say("noValue")}`;
  });
  const presents = [...new Set(countries.map(country => country.periods[0]))].join(" / ");
  const when = isChange ? say("span", { first: presents, last: state.period }) : state.period;
  $("#map-title").textContent = withVariant(`${title}, ${when}`, shapes[0].row.variants[state.variant].country.variant);
  const box = i => element("span", { className: "box", style: `background: ${fills[i]}` });
  $("#map-classes").replaceChildren(...labels.flatMap((label, i) => [element("span", {}, box(i), label), " "]));
}

// The chosen shape is drawn last, so that its neighbours do not cover its border.
function raiseChosenShape() {
  $("#map").append(...shapes.filter(({ row }) => areaOf(row) === state.area).map(({ path }) => path));
}

function startMap() {
  const [width, height] = map.size;
  $("#map").setAttribute("viewBox", `-5 -5 ${width + 10} ${height + 10}`);
  $("#map").classList.toggle("dense", shapes.length > 500);
  $("#map").append(svgElement("path", { class: "others", d: map.others }), ...shapes.map(({ path }) => path));
  $("#theme").append(...Object.entries(map.themes).map(([value, { title }]) => element("option", { value }, title)));
  $("#variant").append(...variantsOf(countries[0]).map(({ label }, value) => element("option", { value }, label)));
  $("#theme").parentElement.hidden = $("#map-frame").hidden = false;
  $("#variant").parentElement.hidden = !hasVariants;
}
