// The picture of each plate, the charts and their legend.
// A series is {name, colour, dash, width, symbol}, with a curve or points for each quantity.
"use strict";

const COLOURS = { A: "#1f5fa8", B: "#d1600a" };
const ENTRY_COLOURS = ["#17893a", "#c2188b", "#00a3a8", "#8c564b", "#7b3fd1", "#9a9a00", "#d62728", "#0b4d3a", "#e377c2", "#e0a000", "#5ab0f0", "#4b1548"];
const PUBLISHED_COLOUR = "#56616e";
const DASHES = ["7px,4px", "2px,3px", "9px,3px,2px,3px", "15px,4px"];
const TITLES = { nusselt: "Nusselt number, Nu", friction: "Darcy friction factor, f", ratio: "h·A over that of A" };
// In depths.
const PICTURE_LENGTH = 40;

// Plotly reads some HTML in a label.
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// The sheet from above, lit from one side, with the flow from left to right.
function drawPlate(plate) {
  const canvas = element(`picture-${plate.key}`);
  const { width, height } = canvas;
  const { wavelength, flatShare, joint } = plate;
  const image = new ImageData(width, height);
  const offset = (x) => x / wavelength - Math.round(x / wavelength);
  const wave = flatShare === null ? (x) => (1 - Math.cos(2 * Math.PI * x / wavelength)) / 2
    : (x) => clip((2 * Math.abs(offset(x)) - flatShare / 2) / (1 - flatShare), 0, 1);
  const [sin, cos] = [Math.sin, Math.cos].map((f) => f(plate.angle * Math.PI / 180));
  const surface = {
    chevron: (x, y) => wave(x * sin + Math.abs(y) * cos),
    washboard: (x) => wave(x),
    cupcake: (x, y) => wave(x) * wave(y),
  }[plate.atlas.scope.pattern];
  // A joint lies where a crest crosses one of the mirrored sheet's.
  const isJoint = (x, y) => {
    const [own, mirrored] = [1, -1].map((sign) => offset(x * sin + sign * y * cos - wavelength / 2) * wavelength);
    return Math.hypot((own + mirrored) / sin, (own - mirrored) / cos) < joint;
  };
  const [step, tint] = [PICTURE_LENGTH / width, plate.key === "A" ? [165, 195, 230] : [240, 195, 155]];
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [x, y] = [(pixel % width) * step, (Math.floor(pixel / width) - height / 2) * step];
    const z = surface(x, y);
    const [dx, dy] = [(surface(x + step, y) - z) / step, (surface(x, y + step) - z) / step];
    const light = 0.3 + 0.6 * (0.45 * dx + 0.3 * dy + 0.84) / Math.hypot(dx, dy, 1) + 0.2 * z;
    const colour = joint && isJoint(x, y) ? [150, 75, 30] : tint;
    image.data.set([colour[0] * light, colour[1] * light, colour[2] * light, 255], 4 * pixel);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function tracesOf(series, quantity) {
  const { colour, dash, width, symbol, [quantity]: drawn } = series;
  if (!drawn) return [];
  const name = escaped(series.name);
  if (symbol) {
    const [x, y, text] = ["re", "value", "text"].map((key) => drawn.map((point) => point[key]));
    return [{ x, y, text, name, mode: "markers", marker: { color: colour, symbol, size: 7, line: { width: symbol.endsWith("open") ? 1.5 : 0 } } }];
  }
  const { re: x, lines: [y, low, high] } = drawn;
  const unseen = { x, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const shading = low ? [{ ...unseen, y: low }, { ...unseen, y: high, fill: "tonexty", fillcolor: `${colour}2a` }] : [];
  return [...shading, { x, y, name, mode: "lines", line: { color: colour, width, dash } }];
}

// The vertical axis is fitted to what lies in `res`, since a correlation may reach far beyond it.
function verticalRange(traces, [low, high], isLogarithmic) {
  const shown = traces.flatMap(({ x, y }) => y.filter((each, i) => each > 0 && 0.999 * low <= x[i] && x[i] <= 1.001 * high));
  const [least, most] = [Math.min(...shown), Math.max(...shown)].map(isLogarithmic ? Math.log10 : Number);
  return [least - 0.04 * (most - least), most + 0.04 * (most - least)];
}

// `re` is marked, and `res` are the ends of the axis.
function drawChart(quantity, allSeries, re, res) {
  const traces = allSeries.flatMap((series) => tracesOf(series, quantity));
  const isRatio = quantity === "ratio";
  const axis = { showline: true, mirror: true, ticks: "inside", exponentformat: "none", gridcolor: "#eceff3", automargin: true, minorloglabels: "complete" };
  const range = verticalRange(traces, res, !isRatio);
  const layout = {
    xaxis: { ...axis, type: "log", dtick: 1, title: { text: isRatio ? "Re of plate A" : "Reynolds number, Re" }, range: [Math.log10(res[0] / 1.1), Math.log10(res[1] * 1.1)] },
    yaxis: { ...axis, type: isRatio ? "linear" : "log", dtick: isRatio ? undefined : range[1] - range[0] < 4 ? "D2" : 1, range, title: { text: TITLES[quantity] } },
    shapes: [{ type: "line", x0: re, x1: re, yref: "paper", y0: 0, y1: 1, line: { color: "#8793a1", width: 1 } }],
    showlegend: false,
    hoverlabel: { namelength: -1 },
    margin: { l: 55, r: 10, t: 10, b: 45 },
    font: { family: "system-ui, sans-serif" },
    // A finger has to scroll the page.
    dragmode: matchMedia("(any-pointer: coarse)").matches ? false : "zoom",
  };
  Plotly.react(quantity, traces, layout, { responsive: true, displayModeBar: false, doubleClick: "reset", showAxisDragHandles: false });
}

function legendItem({ name, remark, colour, dash, width, symbol }) {
  const item = element("legend-item").content.firstElementChild.cloneNode(true);
  const mark = symbol ? (symbol === "diamond" ? "M16 1l5 5-5 5-5-5z" : "M12 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0") : "M0 6h32";
  const path = item.querySelector("path");
  path.setAttribute("d", mark);
  Object.assign(path.style, { stroke: colour, strokeWidth: width ?? 1.5, strokeDasharray: dash ?? "", fill: symbol === "diamond" ? colour : "none" });
  item.querySelector(".name").textContent = name;
  item.querySelector(".note").textContent = remark ?? "";
  return item;
}
