"use strict";

// Users' text only ever goes in through append and textContent, which never read markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function sayNumber(value, digits = 3) {
  if (value === null || value === undefined) return "–";
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

function sayChance(value, basis) {
  const year = basis === "per_year" ? " a year" : "";
  if (value > 0.1 && year) return `${sayNumber(value, 2)} times a year`;
  if (value >= 0.995) return (value < 1 ? "over 99%" : "100%") + year;
  if (value >= 0.01) return `${sayNumber(100 * value, 2)}%${year}`;
  return (value > 1e-9 ? `1 in ${sayNumber(1 / value, 2)}` : sayNumber(value, 2)) + year;
}

// The figure that a cell shows, or NaN.
function figureIn(text) {
  const plain = text.replaceAll(",", "").replace(/^at most /, "");
  const [, odds, digits, word] = plain.match(/^(1 in )?(-?[\d.]+(?:e[-+]?\d+)?) ?(%|million|billion|trillion)?/) ?? [];
  const value = Number(digits) * ({ "%": 0.01, million: 1e6, billion: 1e9, trillion: 1e12 }[word] ?? 1);
  return odds ? 1 / value : value;
}
