"use strict";
// Names reach the page only through textContent, so they stay text.
const $ = selector => document.querySelector(selector);
const { countries, map, replacementLevel, switches } = JSON.parse($("#data").textContent);
for (const country of countries) {
  if (country.nation) Object.assign(country.nation, { country, isNation: true });
  country.regions.forEach(region => (region.country = country));
}
const regions = countries.flatMap(country => country.regions);
const anchor = row => (row.isNation ? `nation-${row.country.code}` : `region-${row.country.code}-${row.code}`);
const fullName = row => (countries.length > 1 && !row.isNation ? `${row.name}, ${row.country.name}` : row.name);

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

const SUMMARY = ["median", "mean", "lower80", "upper80", "lower95", "upper95"];
const seriesOf = row => (row.series ??= { ...unpack(row.past, ["observed", "history"]), ...unpack(row.future, SUMMARY) });
