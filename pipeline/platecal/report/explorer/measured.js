// Measured points, pasted from a spreadsheet or a CSV file.
"use strict";

const MOST_POINTS = 2000;
// The key of a point, the headings that name it, and the factor to our convention.
const COLUMNS = [
  ["re", /^(re|reynolds(number)?)$/, 1],
  ["pr", /^(pr|prandtl(number)?)$/, 1],
  ["nusselt", /^(nu|nusselt(number)?)$/, 1],
  ["friction", /^(f|fdarcy|darcyf?|frictionfactor)$/, 1],
  ["friction", /^(ffanning|fanningf?)$/, 4],
];
const NO_VALUE = /^(|-|nan|n\/?a|#n\/a|none|null)$/i;

const columnOf = (heading) => COLUMNS.find(([, names]) => names.test(heading.toLowerCase().replace(/[[(]1[\])]|[^\p{L}\d/^±%]/gu, "")));

function splitCells(line, delimiter) {
  if (delimiter === " ") return line.trim().split(/ +/);
  // A delimiter is inside quotes if an odd number of them follows it.
  const cells = line.split(new RegExp(`[${delimiter}](?=(?:[^"]*"[^"]*")*[^"]*$)`));
  return cells.map((cell) => tidy(cell).replace(/^"(.*)"$/, "$1").trim());
}

// The first line that has Re and one of Nu and f: its index, its delimiter and its headings.
function findHeader(lines) {
  for (const [index, line] of lines.entries()) {
    for (const delimiter of "\t;,| ") {
      const headings = splitCells(line, delimiter);
      const keys = headings.map((heading) => columnOf(heading)?.[0]);
      if (keys.includes("re") && QUANTITIES.some((each) => keys.includes(each))) return { index, delimiter, headings };
    }
  }
  throw new InputError("start with a line of headings: Re, then Nu or f or both, and Pr if it is known");
}

// The table's one decimal mark, from the cells that can be read in only one way.
function decimalMark(cells, delimiter) {
  const only = (mark, other) => cells.some(({ text }) => readWithMark(text, mark) !== null && readWithMark(text, other) === null);
  if (only(".", ",")) return ".";
  if (only(",", ".")) return ",";
  const doubtful = delimiter !== "," && cells.find(({ text }) => /^\d+,\d{3}$/.test(text));
  if (doubtful) {
    const readings = [".", ","].map((mark) => readWithMark(doubtful.text, mark));
    throw new InputError(`line ${doubtful.line}: “${doubtful.text}” is ambiguous; write ${readings.join(" or ")}`);
  }
  return ".";
}

// Returns {points, remarks}. A point is {re, pr, nusselt, friction}, without what was not given.
function readMeasured(text) {
  if (!text.trim()) return { points: [], remarks: [] };
  const lines = text.replaceAll("\ufeff", "").split(/\r\n?|\n/);
  const { index, delimiter, headings } = findHeader(lines);
  const columns = headings.map(columnOf);
  const twice = columns.findIndex((column, k) => column && columns.findIndex((each) => each?.[0] === column[0]) < k);
  if (twice >= 0) throw new InputError(`“${headings[twice]}” repeats another column; keep one of the two`);
  const rows = lines.map((line, i) => ({ line: i + 1, cells: splitCells(line, delimiter) })).slice(index + 1)
    .filter(({ cells }) => cells.some(Boolean) && !cells[0].startsWith("#"));
  if (rows.length > MOST_POINTS) throw new InputError(`paste up to ${figures(MOST_POINTS)} rows, not ${figures(rows.length, 9)}`);
  const used = rows.map(({ line, cells }) => {
    if (cells.slice(headings.length).some(Boolean) || (delimiter === " " && cells.length < headings.length)) {
      throw new InputError(`line ${line} has ${cells.length} values for ${headings.length} headings; separate them by tabs or semicolons`);
    }
    return cells.map((cell, k) => ({ line, text: cell, k })).filter((cell) => columns[cell.k] && !NO_VALUE.test(cell.text));
  });
  const mark = decimalMark(used.flat(), delimiter);
  const needed = columns.filter((column) => ["re", "pr"].includes(column?.[0]));
  const points = used.map((cells, row) => {
    const point = Object.fromEntries(cells.map(({ line, text: cell, k }) => {
      const number = readWithMark(cell, mark);
      if (!(number > 0)) throw new InputError(`line ${line}: ${headings[k]} is “${cell}”; give a number above zero, with “${mark}” as the decimal mark`);
      return [columns[k][0], number * columns[k][2]];
    }));
    const missing = needed.find(([key]) => !point[key] && (key === "re" || point.nusselt));
    if (missing) throw new InputError(`line ${rows[row].line} has no ${headings[columns.indexOf(missing)]}`);
    return point;
  });
  const unused = headings.filter((heading, k) => heading && !columns[k]);
  const friction = headings.find((heading, k) => columns[k]?.[0] === "friction");
  const remarks = [
    friction && (/fanning/i.test(friction) ? "Fanning's f is drawn as Darcy's, four times as large."
      : !/darcy/i.test(friction) && `“${friction}” is read as Darcy's f; head it f_fanning if it is Fanning's.`),
    unused.length && `Columns that are not used: ${unused.join(", ")}.`,
  ];
  return { points, remarks: remarks.filter(Boolean) };
}

// Each point beside the plate's atlas at its own Pr. `value` is scaled, as the atlas is, to `pr`.
function besideAtlas(points, plate, quantity, pr) {
  return points.filter((point) => point[quantity]).map((point) => {
    const flow = [point.re, point.pr ?? pr];
    const ratio = value(plate, quantity, ...flow) / point[quantity];
    return {
      re: point.re,
      value: value(plate, quantity, point.re, pr) / ratio,
      text: `measured ${figures(point[quantity])}${quantity === "nusselt" ? ` at Pr ${figures(flow[1])}` : ""}`,
      error: ratio - 1,
      isInBand: Math.abs(Math.log(ratio)) <= halfWidth(plate, quantity, ...flow),
    };
  });
}
