// Numbers: reading them as people type them, writing them, and interpolating.
"use strict";

// What the user has to correct. `ids` are the boxes at fault.
class InputError extends Error {
  constructor(message, ...ids) {
    super(message);
    this.ids = ids;
  }
}

const clip = (x, low, high) => Math.min(Math.max(x, low), high);
const mean = (values) => values.reduce((total, each) => total + each, 0) / values.length;
const rounded = (x, count) => Number(x.toPrecision(count));
const figures = (x, count = 4) => x.toLocaleString("en-US", { maximumSignificantDigits: count, roundingMode: "halfEven" });
const span = (values) => [...new Set([Math.min(...values), Math.max(...values)].map((end) => figures(end)))].join(" to ");

function geomspace(low, high, count) {
  return Array.from({ length: count }, (_, i) => low * (high / low) ** (i / (count - 1)));
}

// The items of `xs` on either side of x, as [index, weight]. Beyond its ends, the end alone.
function neighbours(x, xs) {
  const above = xs.findIndex((each) => each > x);
  if (above <= 0) return [[above ? xs.length - 1 : 0, 1]];
  const share = (x - xs[above - 1]) / (xs[above] - xs[above - 1]);
  return [[above - 1, 1 - share], [above, share]];
}

function interpolate(x, xs, ys) {
  return neighbours(x, xs).reduce((total, [i, weight]) => total + weight * ys[i], 0);
}

const tidy = (text) => text.normalize("NFKC").replace(/[−–]/g, "-").replaceAll("’", "'").trim();

// The value of `text` if `mark` is its decimal mark, or else null. As inputs/units/numerals.py.
function readWithMark(text, mark) {
  const group = mark === "." ? "[, ']" : "[. ']";
  const whole = `[1-9]\\d{0,2}(${group}\\d{3})+|\\d+`;
  if (!new RegExp(`^[+-]?((${whole})([${mark}]\\d*)?|[${mark}]\\d+)(e[+-]?\\d+)?$`, "i").test(text)) return null;
  const value = Number(text.replace(new RegExp(group, "g"), "").replace(",", "."));
  return Number.isFinite(value) ? value : null;
}

// One number with no context: 1.234 has a decimal point, and 1,234 is refused.
function readNumber(text) {
  const [withPoint, withComma] = [".", ","].map((mark) => readWithMark(text, mark));
  if (withPoint === null && withComma === null) throw new InputError(`“${text}” is not a number`);
  if (text.includes(",") && withPoint !== null && withComma !== null) {
    throw new InputError(`“${text}” is ambiguous; write ${withPoint} or ${withComma}`);
  }
  return withPoint ?? withComma;
}

// A number, perhaps followed by one of `units`: a Map of their sizes in the box's own unit.
function readQuantity(typed, units) {
  const text = tidy(typed);
  if (!text) throw new InputError("give a number");
  const [, number, unit] = text.match(/^(.*[\d.,])\s*(\D*)$/) ?? [text, text, ""];
  if (unit && !units.has(unit)) {
    const known = units.size ? `use ${[...units.keys()].join(", ")}` : "give a plain number";
    throw new InputError(`“${unit}” is not a unit for it; ${known}`);
  }
  return rounded(readNumber(number) * (units.get(unit) ?? 1), 15);
}
