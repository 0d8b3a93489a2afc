// Power laws for a range of Re and Pr, as text to quote.
"use strict";

// A power law that is further than this from the atlas gets a warning.
const POOR_FIT = 0.1;

// C Re^m Pr^n by least squares on logarithms. Its `error` is that of the rounded coefficients.
function powerLaw(plate, quantity, res, prs) {
  const hasPrandtl = quantity === "nusselt" && prs[0] < prs[1];
  const flows = geomspace(...res, 81).flatMap((re) => (hasPrandtl ? geomspace(...prs, 9) : [prs[0]]).map((pr) => [re, pr]));
  const rows = flows.map((flow) => [...flow, value(plate, quantity, ...flow)].map(Math.log));
  const centre = [0, 1, 2].map((k) => mean(rows.map((row) => row[k])));
  // On a full grid the two slopes are independent.
  const slope = (k) => Number((mean(rows.map((row) => (row[k] - centre[k]) * (row[2] - centre[2])))
    / mean(rows.map((row) => (row[k] - centre[k]) ** 2))).toFixed(4));
  const [m, n] = [slope(0), hasPrandtl ? slope(1) : 0];
  const C = rounded(Math.exp(centre[2] - m * centre[0] - n * centre[1]), 4);
  return {
    formula: `${quantity === "nusselt" ? "Nu" : "f"} = ${C} Re^${m}${hasPrandtl ? ` Pr^${n}` : ""}`,
    error: Math.max(...rows.map(([x, y, z]) => Math.abs(C * Math.exp(m * x + n * y - z) - 1))),
    widest: Math.max(...flows.map((flow) => halfWidth(plate, quantity, ...flow))),
  };
}

function exportCommand({ atlas, angle, flatShare, millimetres }) {
  const quoted = (word) => (/^[\w.+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  // To `export`, a width means a whole plate, with its ports.
  const lengths = Object.entries(millimetres).filter(([flag, length]) => length && flag !== "width");
  return [
    `platecal export ${quoted(atlas.argument)}`,
    ...(angle === null ? [] : [`--angle ${angle}`]),
    ...(flatShare === null ? [] : [`--flat-share ${flatShare}`]),
    ...lengths.map(([flag, length]) => `--${flag} "${length} mm"`),
    "--format python --out plate.py",
  ].join(" ");
}

function coefficients(plate, res, prs) {
  const laws = QUANTITIES.map((quantity) => powerLaw(plate, quantity, res, prs));
  const percent = (share) => `${Math.ceil(1000 * share) / 10} %`;
  const warnings = warningsFor(plate, res, prs);
  if (laws.some((law) => law.error > POOR_FIT)) {
    warnings.unshift("one power law is a poor fit over this range; narrow it, or use the command below");
  }
  const { depth, width = plate.atlas.edges?.default_width * depth } = plate.millimetres;
  return [
    `${plate.title}, depth ${depth} mm${width ? `, width ${figures(width)} mm` : ""}`,
    `For Re ${span(res)} and Pr ${span(prs)}:`,
    ...laws.flatMap(({ formula, error, widest }) => [
      `  ${formula}`,
      `    within ${percent(error)} of the atlas, whose own 95 % band is up to `
        + `-${percent(1 - Math.exp(-widest))} / +${percent(Math.expm1(widest))}`,
    ]),
    ...warnings.map((text) => `Warning: ${text.replaceAll("`", "")}`),
    `For all Re and Pr${plate.width ? ", at the default width" : ""}: ${exportCommand(plate)}`,
  ].join("\n");
}
