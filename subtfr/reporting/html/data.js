"use strict";
// Names reach the page only through textContent, so they stay text.
const $ = selector => document.querySelector(selector);
// There is a result for each country and variant. In a comparison, the variants are the old and the new round.
const { results, measures, statistics, levels, mainLevel, map, colours, labelColumn, replacementLevel, switches } = JSON.parse($("#data").textContent);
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
// The row whose chart stands beside a country's findings: the nation, or the one chosen region.
const mainRow = country => [country.nation, ...country.regions].find(row => row && row.code === country.mainCode);
const anchor = row => (row.isNation ? `nation-${row.country.code}` : `region-${row.country.code}-${row.code}`);
const fullName = ({ name, isNation, country }) =>
  [name, countries.length > 1 && !isNation && country.name, !hasVariants && country.variant && `variant '${country.variant}'`].filter(Boolean).join(", ");
const colourOf = index => colours[index % colours.length];
const keyTo = (text, colour) => element("span", {}, element("span", { className: "swatch", style: `color: ${colour}` }), `${text} `);
const keysToVariants = () => variantsOf(countries[0]).map(({ label }, i) => keyTo(label, colourOf(i)));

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
