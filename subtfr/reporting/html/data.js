"use strict";
// The data, what the reader has chosen, and how numbers are written.
// Names and phrases reach the page only as text nodes, so they stay text.

const $ = selector => document.querySelector(selector);
// There is a result for each country and variant. In a comparison, the variants are the old and the new round.
const {
  results, measures, keyPeriods, statistics, levels, mainLevel, map, colours, labelColumn, replacementLevel, switches, phrases, marks,
} = JSON.parse($("#data").textContent);
const variantsOf = country => results.filter(result => result.code === country.code);
const countries = results.filter(result => result === variantsOf(result).at(-1));
const hasVariants = results.length > countries.length;

// A row is a nation or a region. Its `variants` are the same row in every variant.
for (const country of results) {
  const variants = variantsOf(country);
  if (country.nation) Object.assign(country.nation, { country, isNation: true, variants: variants.map(variant => variant.nation) });
  country.regions.forEach((region, i) => Object.assign(region, { country, variants: variants.map(variant => variant.regions[i]) }));
}
const regions = countries.flatMap(country => country.regions);
const allRows = countries.flatMap(country => [country.nation ?? [], country.regions].flat());
const allPeriods = [...new Set(results.flatMap(result => result.periods))].sort();
const areaOf = row => `${row.country.code}-${row.code}`;
const variantsWith = (row, measure) => row.variants.filter(variant => variant.lines[measure]);
// The row whose chart stands beside a country's findings: the nation, or the one region of the report.
const mainRow = country => [country.nation, ...country.regions].find(row => row && row.code === country.mainCode);

// All that the reader has chosen. The controls and the content are both set from it, so they agree.
const state = {
  area: areaOf(regions[0]),
  period: keyPeriods.tfr.find(period => period > countries[0].periods[0]) ?? allPeriods.at(-1),
  theme: map?.firstTheme,
  variant: 0,
  filter: "",
  ...switches,
  ...history.state,
};
const chosenRow = () => allRows.find(row => areaOf(row) === state.area) ?? allRows[0];

const say = (name, fields = {}) => phrases[name].replace(/\{([a-z_]+)\}/g, (field, key) => fields[key] ?? field);
const withVariant = (title, variant) => (variant ? say("withVariant", { title, variant }) : title);
const placeName = row => (countries.length > 1 && !row.isNation ? `${row.name}, ${row.country.name}` : row.name);
const fullName = row => withVariant(placeName(row), !hasVariants && row.country.variant);
const colourOf = index => colours[index % colours.length];
const keyTo = (text, colour) => element("span", {}, element("span", { className: "swatch", style: `color: ${colour}` }), `${text} `);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

// A name, and a link to the cautions if one of them names the region.
function nameWithMark(row, name) {
  if (!row.variants.some(variant => variant.isCautioned)) return [name];
  return [name, element("a", { className: "mark", href: "#warnings", title: say("cautioned"), ariaLabel: say("cautioned") }, "!")];
}

function unpack(text, names) {
  const numbers = text.split(" ").map(number => number / 1e4);
  const length = numbers.length / names.length;
  return Object.fromEntries(names.map((name, i) => [name, numbers.slice(i * length, (i + 1) * length)]));
}

// A row's past and summary of one measure, by name: observed, history, median, lower80 and so on.
function seriesOf(row, measure = "tfr") {
  const line = row.lines[measure];
  line.series ??= { ...unpack(line.past, ["observed", "history"]), ...unpack(line.future, statistics) };
  line.series.surveys ??= line.surveys && unpack(line.surveys, ["tfr", "lower", "upper"]);
  return line.series;
}

// The median and the two bounds in any period. They are NaN where there is no value.
function estimateOf(row, measure, period) {
  const time = row.country.periods.indexOf(period);
  if (!row.lines[measure]) return [NaN, NaN, NaN];
  const series = seriesOf(row, measure);
  if (time < 0) return Array(3).fill(series.history[row.country.pastPeriods.indexOf(period)] ?? NaN);
  return ["median", `lower${mainLevel}`, `upper${mainLevel}`].map(name => series[name][time]);
}

// The values were sent so that this rounds them as the other files do.
function numberText(value, decimals, isSigned = false) {
  if (!Number.isFinite(value)) return "";
  const digits = Math.abs(value).toFixed(decimals), [whole, fraction] = digits.split(".");
  const sign = +digits === 0 ? "" : value < 0 ? "−" : isSigned ? "+" : "";
  return sign + whole.replace(/\B(?=(\d{3})+$)/g, () => marks.thousands) + (fraction ? marks.decimal + fraction : "");
}

// The median's text, and that of the interval in brackets if there is one.
function estimateTexts(row, measure, period) {
  const [median, lower, upper] = estimateOf(row, measure, period).map(value => numberText(value, measures[measure].decimals));
  return [median, lower === upper ? "" : `(${lower}–${upper})`];
}

function estimateCell(row, measure, period) {
  const [median, interval] = estimateTexts(row, measure, period);
  return interval ? [`${median} `, element("small", {}, interval)] : [median];
}
