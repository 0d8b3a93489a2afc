// The controls, the picture of each plate, and the charts.
"use strict";

const COLOURS = { A: "#1f5fa8", B: "#d1600a" };
const OTHER_COLOURS = ["#1c2530", "#8a4fa8", "#a3243b", "#7a7a1e"];
const DASHES = ["dash", "dot", "dashdot", "longdash"];
const QUANTITIES = { nusselt: "Nusselt number, Nu", friction: "Darcy friction factor, f" };
// Simulated plates are shown within so many degrees, and this factor in wavelength.
const NEAR = { angle: 5, wavelength: 1.2 };

const element = (id) => document.getElementById(id);
const figures = (x, count = 4) => Number(x.toPrecision(count)).toLocaleString("en-US", { maximumFractionDigits: 6 });
// Plotly reads some HTML in a label.
const label = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// A slider and its number box move together. The box holds the value.
function link(id, { logarithmic = false, step = 0.1 } = {}) {
  const [box, slider] = [element(id), element(`${id}-slider`)];
  const toSlider = (x) => (logarithmic ? Math.log10(x) : x);
  const set = (x) => {
    box.value = clip(x, Number(box.min), Number(box.max));
    slider.value = toSlider(Number(box.value));
  };
  slider.step = logarithmic ? "any" : step;
  slider.addEventListener("input", () => {
    box.value = logarithmic ? Number((10 ** slider.value).toPrecision(3)) : slider.value;
    scheduleUpdate();
  });
  box.addEventListener("change", () => {
    set(box.value === "" ? Number(box.min) : Number(box.value));
    update();
  });
  return (limits, x) => {
    [box.min, box.max] = limits;
    [slider.min, slider.max] = limits.map(toSlider);
    set(x);
  };
}

function setUpPlate(key, angle) {
  const choice = element(`pattern-${key}`);
  DATA.atlases.forEach((atlas, number) => choice.add(new Option(atlas.name, number)));
  const setAngle = link(`angle-${key}`, { step: 1 });
  const setWavelength = link(`wavelength-${key}`);
  const reset = () => {
    const { scope } = DATA.atlases[choice.value];
    element(`angle-row-${key}`).hidden = !scope.angles;
    setAngle(scope.angles ?? [angle, angle], angle);
    setWavelength(scope.wavelengths, scope.default_wavelength);
  };
  choice.addEventListener("change", () => {
    reset();
    update();
  });
  reset();
}

function readPlate(key) {
  const [angle, wavelength] = ["angle", "wavelength"].map((name) => Number(element(`${name}-${key}`).value));
  return { key, atlas: DATA.atlases[element(`pattern-${key}`).value], angle, wavelength };
}

function describe(plate) {
  const angle = plate.atlas.scope.angles ? `${plate.angle}°, ` : "";
  return `${plate.atlas.name}, ${angle}${plate.wavelength} depths`;
}

// The sheet from above, lit from one side, with the flow from left to right.
function drawPlate(plate) {
  const canvas = element(`picture-${plate.key}`);
  const { width, height } = canvas;
  const image = new ImageData(width, height);
  const wave = (x) => (1 - Math.cos(2 * Math.PI * x / plate.wavelength)) / 2;
  const [sin, cos] = [Math.sin, Math.cos].map((f) => f(plate.angle * Math.PI / 180));
  const surface = {
    chevron: (x, y) => wave(x * sin + Math.abs(y) * cos),
    washboard: (x) => wave(x),
    cupcake: (x, y) => wave(x) * wave(y),
  }[plate.atlas.scope.pattern];
  const [step, tint] = [40 / width, plate.key === "A" ? [165, 195, 230] : [240, 195, 155]];
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [x, y] = [(pixel % width) * step, (Math.floor(pixel / width) - height / 2) * step];
    const z = surface(x, y);
    const [dx, dy] = [surface(x + step, y), surface(x, y + step)].map((next) => (next - z) / step);
    const light = (0.45 * dx + 0.3 * dy + 0.84) / Math.hypot(dx, dy, 1);
    image.data.set([...tint.map((part) => part * (0.3 + 0.6 * light + 0.2 * z)), 255], 4 * pixel);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function banded(x, y, halfWidths, name, colour) {
  const edge = (sign) => y.map((each, i) => each && each * Math.exp(sign * halfWidths[i]));
  const unseen = { x, mode: "lines", line: { width: 0 }, hoverinfo: "skip", showlegend: false };
  return [
    { ...unseen, y: edge(-1) },
    { ...unseen, y: edge(1), fill: "tonexty", fillcolor: `${colour}30` },
    { x, y, name: label(name), mode: "lines", line: { color: colour, width: 2.5 } },
  ];
}

// The cells that were simulated near this plate, with its edge effect so that the two compare.
function simulatedPoints(plate, quantity, pr) {
  const near = plate.atlas.flows.filter((flow) =>
    (!plate.atlas.scope.angles || Math.abs(flow.angle - plate.angle) <= NEAR.angle)
    && Math.abs(Math.log(flow.wavelength / plate.wavelength)) <= Math.log(NEAR.wavelength)
    && (quantity === "friction" || (flow.prandtl[0] <= pr && pr <= flow.prandtl.at(-1))));
  const cell = (flow) => (quantity === "friction" ? flow.f_darcy
    : Math.exp(interpolate(Math.log(pr), flow.prandtl.map(Math.log), flow.nusselt.map(Math.log))));
  return {
    x: near.map((flow) => flow.re),
    y: near.map((flow) => cell(flow) * edgeFactor(plate, quantity, flow.re)),
    text: near.map((flow) => label(`${describe({ ...plate, ...flow })}, ${flow.model}`)),
    name: `simulated near ${plate.key}`,
    mode: "markers",
    marker: { color: "white", size: 7, line: { color: COLOURS[plate.key], width: 1.5 } },
  };
}

function otherCorrelations(plate, quantity, pr) {
  const published = plate.atlas.scope.angles ? DATA.published : [DATA.flat];
  const laws = [...(element("published").checked ? published : []), ...DATA.entries];
  return laws.flatMap((law, number) => {
    const y = tabulated(law, plate, quantity, pr);
    const line = { color: DATA.entries.includes(law) ? "#17693a" : OTHER_COLOURS[number % 4], width: 1.3, dash: DASHES[number % 4] };
    return y ? [{ x: DATA.re, y, name: label(law.name), mode: "lines", line }] : [];
  });
}

function chart(id, traces, title, re, type = "log") {
  const axis = { type: "log", showline: true, mirror: true, ticks: "inside", dtick: "D2", exponentformat: "none", gridcolor: "#eceff3", automargin: true };
  const layout = {
    xaxis: { ...axis, dtick: 1, title: { text: id === "ratio" ? "Re of plate A" : "Reynolds number, Re" }, range: [1, Math.log10(40000)] },
    yaxis: { ...axis, type, dtick: type === "log" ? "D2" : undefined, minorloglabels: "complete", title: { text: title } },
    shapes: [{ type: "line", x0: re, x1: re, yref: "paper", y0: 0, y1: 1, line: { color: "#8793a1", width: 1 } }],
    legend: { traceorder: "normal", orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    margin: { l: 55, r: 10, t: 10, b: 45 },
    font: { family: "system-ui, sans-serif" },
  };
  Plotly.react(id, traces, layout, { responsive: true, displayModeBar: false });
}

function showNumbers(plate, re, pr) {
  for (const quantity of Object.keys(QUANTITIES)) {
    const [best, spread] = [value, halfWidth].map((f) => f(plate, quantity, re, pr));
    const [low, high] = [-1, 1].map((sign) => best * Math.exp(sign * spread));
    const cell = element(`${quantity}-${plate.key}`);
    cell.textContent = `${figures(best)} (${figures(low, 3)} to ${figures(high, 3)})`;
    Object.assign(cell.dataset, { value: best, low, high });
  }
  element(`enlargement-${plate.key}`).textContent = enlargement(plate).toFixed(3);
}

function showComparison(first, second, re, pr, curve) {
  const found = atEqualPower(first, second, re, pr);
  const verdict = element("verdict");
  if (found) {
    const [low, high] = [-1, 1].map((sign) => found.ratio * Math.exp(sign * found.halfWidth));
    const winner = low > 1 ? "B is better" : high < 1 ? "A is better" : "the two cannot be told apart";
    verdict.textContent = `B runs at Re ${figures(found.re, 3)} and gives ${found.ratio.toFixed(2)} times the h·A of A `
      + `(95 %: ${low.toFixed(2)} to ${high.toFixed(2)}), so ${winner}.`;
    Object.assign(verdict.dataset, { ratio: found.ratio, low, high });
  } else {
    verdict.textContent = "At this pumping power, B's Re is outside the atlas.";
  }
  const points = curve.map((at) => [at, atEqualPower(first, second, at, pr)]).filter(([, each]) => each);
  const columns = [([at]) => at, ([, each]) => each.ratio, ([, each]) => each.halfWidth].map((f) => points.map(f));
  const level = { x: first.atlas.scope.re, y: [1, 1], name: "A", mode: "lines", line: { color: COLOURS.A, width: 1.5 } };
  chart("ratio", [...banded(...columns, "B", COLOURS.B), level], "h·A over that of A", re, "linear");
  return found;
}

function coefficients(plate, re, pr) {
  const [heat, drag] = Object.keys(QUANTITIES).map((quantity) => localPowerLaw(plate, quantity, re, pr));
  const within = (law) => `within ${Math.ceil(1000 * law.error) / 10} % of the atlas`;
  const { angles, pattern } = plate.atlas.scope;
  const name = plate.atlas.name === pattern ? pattern : "YOUR_ATLAS.json";
  return [
    `${plate.key}: ${describe(plate)}. For Re ${heat.res.join(" to ")} and Pr ${heat.prs.join(" to ")}:`,
    `  Nu = ${heat.C} Re^${heat.m} Pr^${heat.n}    (${within(heat)})`,
    `  f = ${drag.C} Re^${drag.m}    (${within(drag)})`,
    `  For the whole range: platecal export ${name}${angles ? ` --angle ${plate.angle}` : ""}`
      + ` --wavelength "${figures(3 * plate.wavelength)} mm" --depth "3 mm" --format python --out plate.py`,
  ].join("\n");
}

function showWarnings(flows) {
  const texts = flows.flatMap(([plate, re]) => [
    re > plate.atlas.highestLes * 1.001
      && `${plate.key}: above Re ${figures(plate.atlas.highestLes)} there is no LES, so the correction of k-ε is extrapolated.`,
    plate.atlas.scope.angles && plate.angle < CONSTANTS.softAngle && `${plate.key}: ${CONSTANTS.softFriction}.`,
  ]);
  const paragraph = (textContent) => Object.assign(document.createElement("p"), { className: "warning", textContent });
  element("warnings").replaceChildren(...[...new Set(texts)].filter(Boolean).map(paragraph));
}

function update() {
  const comparing = element("compare").checked;
  document.querySelectorAll(".second").forEach((part) => { part.hidden = !comparing; });
  const plates = (comparing ? ["A", "B"] : ["A"]).map(readPlate);
  const [re, pr] = ["re", "pr"].map((id) => Number(element(id).value));
  const curve = geomspace(...plates[0].atlas.scope.re, 70);
  for (const plate of plates) {
    drawPlate(plate);
    showNumbers(plate, re, pr);
  }
  for (const [quantity, title] of Object.entries(QUANTITIES)) {
    const traces = plates.flatMap((plate) => {
      const [y, spread] = [value, halfWidth].map((f) => curve.map((at) => f(plate, quantity, at, pr)));
      const points = element("simulated").checked ? [simulatedPoints(plate, quantity, pr)] : [];
      return [...banded(curve, y, spread, `${plate.key}: ${describe(plate)}`, COLOURS[plate.key]), ...points];
    });
    chart(quantity, [...traces, ...otherCorrelations(plates[0], quantity, pr)], title, re);
  }
  const matched = comparing && showComparison(...plates, re, pr, curve);
  showWarnings([...plates.map((plate) => [plate, re]), ...(matched ? [[plates[1], matched.re]] : [])]);
  const conventions = "On Dh = 2 depth / enlargement and the developed area, with Darcy's f and the angle from the flow.";
  element("coefficients").value = [...plates.map((plate) => coefficients(plate, re, pr)), conventions].join("\n");
  element("copy").textContent = "Copy";
}

let pending = 0;
function scheduleUpdate() {
  cancelAnimationFrame(pending);
  pending = requestAnimationFrame(update);
}

setUpPlate("A", 60);
setUpPlate("B", 30);
link("re", { logarithmic: true })(DATA.atlases[0].scope.re, 2000);
link("pr", { logarithmic: true })(DATA.atlases[0].scope.pr, 5);
for (const id of ["compare", "published", "simulated"]) element(id).addEventListener("change", update);
element("copy").addEventListener("click", async () => {
  element("coefficients").select();
  try {
    await navigator.clipboard.writeText(element("coefficients").value);
    element("copy").textContent = "Copied";
  } catch {
    element("copy").textContent = "Selected: press Ctrl+C";
  }
});
update();
