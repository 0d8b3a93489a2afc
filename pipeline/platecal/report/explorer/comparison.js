// What a plate is set beside: another plate, simulated points, and tabulated correlations.
"use strict";

// Simulated plates are shown within so many degrees, this factor in wavelength, so much of flat
// share, and so many depths of joint.
const NEAR = { angle: 5, wavelength: 1.2, flatShare: 0.1, joint: 0.3 };

// For one gap, width, length and fluid, the pumping power goes as f Re³ φ⁴, and h·A as Nu φ².
function pumpingPower(plate, re) {
  return value(plate, "friction", re, 1) * re ** 3 * plate.enlargement ** 4;
}

// The second plate's Re and h·A over the first's, at the first's pumping power.
function atEqualPower(first, second, re, pr) {
  const wanted = pumpingPower(first, re);
  let [low, high] = [re / 1000, re * 1000];
  for (let step = 0; step < 30; step++) {
    const middle = Math.sqrt(low * high);
    if (pumpingPower(second, middle) < wanted) low = middle;
    else high = middle;
  }
  const [a, b] = [[first, re], [second, low]].map(([plate, at]) => {
    const slope = (f) => Math.log(f(at) / f(at / 1.02)) / Math.log(1.02);
    // An error in f moves Re, and with it Nu, by this share of it.
    const share = slope((x) => value(plate, "nusselt", x, pr)) / slope((x) => pumpingPower(plate, x)) || 0;
    const errors = QUANTITIES.map((quantity) => halfWidth(plate, quantity, at, pr, true));
    return {
      conductance: value(plate, "nusselt", at, pr) * plate.enlargement ** 2,
      error: Math.hypot(errors[0], share * errors[1]),
    };
  });
  return { re: low, ratio: b.conductance / a.conductance, halfWidth: Math.hypot(a.error, b.error) };
}

// The cells that were simulated near this plate, with its edge effect so that the two compare.
function simulatedPoints(plate, quantity, pr) {
  const isNear = (flow) => (plate.angle === null || Math.abs(flow.angle - plate.angle) <= NEAR.angle)
    && Math.abs(Math.log(flow.wavelength / plate.wavelength)) <= Math.log(NEAR.wavelength)
    && ("flat_share" in flow) === (plate.flatShare !== null)
    && Math.abs((flow.flat_share ?? 0) - (plate.flatShare ?? 0)) <= NEAR.flatShare
    && Math.abs((flow.contact_diameter ?? 0) - (plate.joint ?? 0)) <= NEAR.joint
    && (quantity === "friction" || (flow.prandtl[0] <= pr && pr <= flow.prandtl.at(-1)));
  const cell = (flow) => (quantity === "friction" ? flow.f_darcy
    : Math.exp(interpolate(Math.log(pr), flow.prandtl.map(Math.log), flow.nusselt.map(Math.log))));
  return plate.atlas.flows.filter(isNear).map((flow) => ({
    re: flow.re,
    value: cell(flow) * edgeFactor(plate, quantity, flow.re),
    text: `${plate.angle === null ? "" : `${figures(flow.angle)}°, `}p/b ${figures(flow.wavelength, 3)}, ${flow.model}`,
  }));
}

// A correlation from tabulation.py, for this plate and Pr: {curves, warnings}, or {omitted: why}.
// A curve is {re, lines}, whose lines are the value and the ends of any band.
function tabulated(law, plate, pr) {
  const isBeyond = (x, axis) => axis && !(x !== null && axis[0] <= x && x <= axis.at(-1));
  if (isBeyond(plate.angle, law.angles)) return { omitted: `it is for chevrons of ${span(law.angles)}°` };
  if (isBeyond(plate.enlargement, law.enlargements)) return { omitted: `it is drawn for φ of ${span(law.enlargements)}` };
  const cells = neighbours(plate.angle, law.angles ?? [0]).flatMap(([i, weight]) =>
    neighbours(plate.enlargement, law.enlargements ?? [0]).map(([j, share]) => [law.table[i][j], weight * share]));
  const prandtl = law.prandtl.map(Math.log);
  const curves = {};
  const hasNusselt = "nusselt" in law.table[0][0];
  for (const quantity of Object.keys(law.table[0][0])) {
    if (quantity === "nusselt" && isBeyond(pr, law.prandtl)) continue;
    const blend = (logarithm) => Math.exp(cells.reduce((total, [cell, weight]) => total + weight * logarithm(cell[quantity]), 0));
    const atPrandtl = (rows, k) => (rows.length > 1 ? interpolate(Math.log(pr), prandtl, rows.map((row) => row[k])) : rows[0][k]);
    const { logs } = cells[0][0][quantity];
    curves[quantity] = {
      re: geomspace(...[0, 1].map((end) => blend((curve) => Math.log(curve.re[end]))), logs[0][0].length),
      lines: logs.map((rows, line) => rows[0].map((_, k) => blend((curve) => atPrandtl(curve.logs[line], k)))),
    };
  }
  const remarks = [
    ...(hasNusselt ? outside("Pr", [pr], law.prandtlRange) : []).map((text) => (law.prandtlRange[0] < law.prandtlRange[1] ? text
      : `fitted at Pr ${span(law.prandtlRange)} only, and scaled to Pr ${figures(pr)}`)),
    ...(hasNusselt && !curves.nusselt ? [`Nu is drawn only for Pr ${span(law.prandtl)}`] : []),
    ...(law.enlargementRange ? outside("the enlargement", [plate.enlargement], law.enlargementRange) : []),
  ];
  return { curves, warnings: [...remarks, ...law.warnings] };
}
