// The atlas in the browser. It follows correlations/atlas/, inside the atlas's range.
// A plate is {atlas, angle, wavelength}: in degrees from the flow, and in pressing depths.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const CONSTANTS = DATA.constants;

const clip = (x, low, high) => Math.min(Math.max(x, low), high);

function geomspace(low, high, count) {
  return Array.from({ length: count }, (_, i) => low * (high / low) ** (i / (count - 1)));
}

// The index of the interval of `xs` that holds x, and the share of the way through it.
function bracket(x, xs) {
  if (xs.length === 1 || x <= xs[0]) return [0, 0];
  let i = 0;
  while (i < xs.length - 2 && x > xs[i + 1]) i++;
  return [i, Math.min((x - xs[i]) / (xs[i + 1] - xs[i]), 1)];
}

function interpolate(x, xs, ys) {
  const [i, share] = bracket(x, xs);
  return share ? ys[i] + share * (ys[i + 1] - ys[i]) : ys[i];
}

function basis(axis, x) {
  const place = (clip(x, axis.low, axis.high) - axis.low) / (axis.high - axis.low) * axis.intervals;
  const first = Math.min(Math.floor(place), axis.intervals - 1);
  const t = place - first;
  const sixfold = [(1 - t) ** 3, 4 - 6 * t ** 2 + 3 * t ** 3, 1 + 3 * (t + t ** 2 - t ** 3), t ** 3];
  return [first, sixfold.map((weight) => weight / 6)];
}

function spline({ axes, coefficients }, ...coordinates) {
  const bases = axes.map((axis, i) => basis(axis, coordinates[i]));
  const sum = (depth, index) => {
    if (depth === axes.length) return coefficients[index];
    const [first, weights] = bases[depth];
    const start = index * (axes[depth].intervals + 3) + first;
    return weights.reduce((total, weight, k) => total + weight * sum(depth + 1, start + k), 0);
  };
  return sum(0, 0);
}

function place(plate, re) {
  const angle = plate.atlas.scope.angles ? plate.angle : CONSTANTS.noAngle;
  return [Math.log(re), angle, Math.log(plate.wavelength)];
}

function enlargement(plate) {
  return interpolate(plate.wavelength, ...plate.atlas.enlargement);
}

function edgeFactor(plate, quantity, re) {
  const edges = plate.atlas.edges;
  if (!edges) return 1;
  return 1 + spline(edges[quantity], Math.log(re), plate.angle) * plate.wavelength / edges.default_width;
}

// `quantity` is "nusselt" or "friction".
function value(plate, quantity, re, pr) {
  const cell = Math.exp(spline(plate.atlas[quantity], ...place(plate, re), Math.log(pr)));
  return cell * edgeFactor(plate, quantity, re);
}

// The 95 % half-width in ln. `own` leaves out the errors that all plates share.
function halfWidth(plate, quantity, re, pr, own = false) {
  const { atlas } = plate;
  const at = place(plate, re);
  const parts = [
    Math.exp(spline(atlas[`${quantity}_error`], ...at)),
    CONSTANTS.edgeUncertainty * Math.log(edgeFactor(plate, quantity, re)),
    CONSTANTS.exponentUncertainty * Math.log(Math.max(re / atlas.highestLes, 1)),
  ];
  for (const error of atlas.errors) {
    if (own && CONSTANTS.sharedErrors.includes(error.name)) continue;
    parts.push(interpolate(Math.log(re), error.re.map(Math.log), error[quantity]));
  }
  if (quantity === "nusselt") {
    parts.push(Math.exp(spline(atlas.exponent_error, ...at)) * Math.log(pr / CONSTANTS.referencePrandtl));
  }
  return Math.hypot(...parts);
}

// For one gap, width, length and fluid, the pumping power goes as f Re³ φ⁴, and h·A as Nu φ².
function pumpingPower(plate, re) {
  return value(plate, "friction", re, 1) * re ** 3 * enlargement(plate) ** 4;
}

// The second plate's Re and h·A over the first's, at the first's pumping power. Null if out of range.
function atEqualPower(first, second, re, pr) {
  const wanted = pumpingPower(first, re);
  let [low, high] = second.atlas.scope.re;
  if (wanted < 0.999 * pumpingPower(second, low) || wanted > 1.001 * pumpingPower(second, high)) return null;
  for (let step = 0; step < 40; step++) {
    const middle = Math.sqrt(low * high);
    if (pumpingPower(second, middle) < wanted) low = middle;
    else high = middle;
  }
  const [a, b] = [[first, re], [second, low]].map(([plate, at]) => {
    const slope = (f) => Math.log(f(at) / f(at / 1.02)) / Math.log(1.02);
    // An error in f moves Re, and with it Nu, by this share of it.
    const share = slope((x) => value(plate, "nusselt", x, pr)) / slope((x) => pumpingPower(plate, x)) || 0;
    const errors = ["nusselt", "friction"].map((quantity) => halfWidth(plate, quantity, at, pr, true));
    return {
      conductance: value(plate, "nusselt", at, pr) * enlargement(plate) ** 2,
      error: Math.hypot(errors[0], share * errors[1]),
    };
  });
  return { re: low, ratio: b.conductance / a.conductance, halfWidth: Math.hypot(a.error, b.error) };
}

// C Re^m Pr^n by least squares on logarithms, over a factor of 3 in Re and 2 in Pr either way.
function localPowerLaw(plate, quantity, re, pr) {
  const { scope } = plate.atlas;
  const round = (x) => Number(x.toPrecision(3));
  const res = [re / 3, re * 3].map((x) => round(clip(x, ...scope.re)));
  const prs = [pr / 2, pr * 2].map((x) => round(clip(x, ...scope.pr)));
  const rows = geomspace(...res, 15).flatMap((x) =>
    geomspace(...prs, 5).map((y) => [x, y, value(plate, quantity, x, y)].map(Math.log)));
  const mean = (f) => rows.reduce((total, row) => total + f(row), 0) / rows.length;
  const centre = [0, 1, 2].map((k) => mean((row) => row[k]));
  // On a full grid the two slopes are independent.
  const [m, n] = [0, 1].map((k) => {
    const slope = mean((row) => (row[k] - centre[k]) * row[2]) / mean((row) => (row[k] - centre[k]) ** 2);
    return Number(slope.toFixed(4)) + 0;
  });
  const C = Number(Math.exp(centre[2] - m * centre[0] - n * centre[1]).toPrecision(4));
  const error = Math.max(...rows.map(([x, y, z]) => Math.abs(C * Math.exp(m * x + n * y - z) - 1)));
  return { C, m, n, error, res, prs };
}

// A tabulated correlation along DATA.re, or null if it has nothing for this plate.
function tabulated(law, plate, quantity, pr) {
  const row = law.table[law.angles ? law.angles.indexOf(Math.round(plate.angle)) : 0];
  if (!row || !row[0][quantity]) return null;
  return DATA.re.map((_, i) => {
    const each = row.map((curves) => {
      if (quantity === "friction") return curves.friction[i];
      const logs = curves.nusselt.map((curve) => curve[i]);
      return logs[0] === null ? null : interpolate(Math.log(pr), law.prandtl.map(Math.log), logs);
    });
    if (each.includes(null)) return null;
    return Math.exp(law.wavelengths ? interpolate(plate.wavelength, law.wavelengths, each) : each[0]);
  });
}
