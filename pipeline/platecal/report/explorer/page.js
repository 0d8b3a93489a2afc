// The page: everything on it is worked out again from the inputs whenever one changes.
"use strict";

const SYMBOLS = { nusselt: "Nu", friction: "f" };
// The charts start here unless something lies lower.
const LOWEST_CHARTED_RE = 10;

function paragraphs(id, texts, className = "warning") {
  const paragraph = (text) => Object.assign(document.createElement("p"), { className, textContent: text.replaceAll("`", "") });
  element(id).replaceChildren(...[...new Set(texts)].map(paragraph));
}

// Returns what `read` does. If an input is at fault, it says so in the element `id` and returns null.
function attempt(id, read) {
  try {
    paragraphs(id, []);
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    paragraphs(id, [error.message], "warning fault");
    error.ids.forEach((box) => element(box).setAttribute("aria-invalid", "true"));
    return null;
  }
}

// A slider spans the atlas's range and follows its box. Only a move of the slider changes the box.
function placeSlider(id, limits) {
  const slider = element(`${id}-slider`);
  const scaled = "logarithmic" in slider.dataset ? Math.log10 : Number;
  [slider.min, slider.max] = limits.map((end) => rounded(scaled(end), 6));
  slider.setAttribute("aria-valuetext", element(id).value);
  slider.value = scaled(numberOr(id, limits[0]));
}

function numberOr(id, otherwise) {
  try {
    return readBox(id, () => false);
  } catch {
    return otherwise;
  }
}

function arrangeControls(keys) {
  document.querySelectorAll(".second").forEach((part) => { part.hidden = keys.length < 2; });
  const depth = numberOr("depth", Number(defaultOf(element("depth"))));
  const inMillimetres = (limits) => limits.map((end) => end * depth);
  for (const key of keys.filter(atlasOf)) {
    const { scope, lands, joints } = atlasOf(key);
    const shown = { angle: scope.angles, profile: lands, "flat-share": isTrapezoid(key), joint: joints };
    for (const [name, isShown] of Object.entries(shown)) element(`${name}-${key}`).parentElement.hidden = !isShown;
    placeSlider(`wavelength-${key}`, inMillimetres(scope.wavelengths));
    if (scope.angles) placeSlider(`angle-${key}`, scope.angles);
    if (lands) placeSlider(`flat-share-${key}`, [0, scope.largest_flat_share]);
    if (joints) placeSlider(`joint-${key}`, inMillimetres([0, scope.largest_contact_diameter]));
  }
  const { edges } = keys.map(atlasOf).find((atlas) => atlas?.edges) ?? {};
  element("width").parentElement.hidden = !edges;
  element("width").placeholder = edges ? figures(edges.default_width * depth) : "";
  for (const name of ["re", "pr"]) placeSlider(name, (atlasOf("A") ?? DATA.atlases[0]).scope[name]);
}

function showFigure(id, text, numbers = {}) {
  const target = element(id);
  target.textContent = text;
  Object.keys(target.dataset).forEach((key) => delete target.dataset[key]);
  Object.assign(target.dataset, numbers);
}

function showNumbers(plate, re, pr) {
  for (const quantity of QUANTITIES) {
    const best = value(plate, quantity, re, pr);
    const [low, high] = band(best, halfWidth(plate, quantity, re, pr));
    showFigure(`${quantity}-${plate.key}`, `${figures(best)} (${figures(low, 3)}\u00a0to\u00a0${figures(high, 3)})`, { value: best, low, high });
  }
  const diameter = 2 * plate.millimetres.depth / plate.enlargement;
  showFigure(`shape-${plate.key}`, `p/b ${figures(plate.wavelength, 3)}, φ ${plate.enlargement.toFixed(3)}, Dh ${figures(diameter, 3)} mm`);
}

// Returns B's Re at A's pumping power.
function showVerdict(first, second, re, pr) {
  const { re: matched, ratio, halfWidth: spread } = atEqualPower(first, second, re, pr);
  const [low, high] = band(ratio, spread);
  const winner = low > 1 ? "B is better" : high < 1 ? "A is better" : "the two cannot be told apart";
  const text = `B runs at Re ${figures(matched, 3)} and gives ${ratio.toFixed(2)} times the h·A of A `
    + `(95 %: ${low.toFixed(2)} to ${high.toFixed(2)}), so ${winner}.`;
  showFigure("verdict", text, { ratio, low, high });
  return matched;
}

function showCoefficients(plates) {
  const ranges = attempt("range-fault", () => ["re", "pr"].map(readRange));
  const conventions = "Re, Nu and Darcy's f are on Dh = 2 depth / φ and the developed area. The angle is from the flow.";
  element("coefficients").textContent = ranges ? [...plates.map((plate) => coefficients(plate, ...ranges)), conventions].join("\n\n") : "";
  Object.assign(element("copy"), { textContent: "Copy", disabled: !ranges });
}

// Returns the measured points as a list of no series or one.
function showMeasured(plate, pr) {
  element("measured-text").textContent = element("measured").value;
  const { points, remarks } = attempt("measured-fault", () => readMeasured(element("measured").value)) ?? readMeasured("");
  const series = { name: "measured", colour: "#000000", symbol: "diamond" };
  const percent = (share) => `${Math.abs(100 * share).toFixed(1)} %`;
  const summaries = QUANTITIES.flatMap((quantity) => {
    const own = besideAtlas(points, plate, quantity, pr);
    series[quantity] = own;
    if (!own.length) return [];
    const bias = mean(own.map((point) => point.error));
    return `${SYMBOLS[quantity]}: plate A is on average ${percent(bias)} ${bias < 0 ? "below" : "above"} your points, with a mean absolute `
      + `error of ${percent(mean(own.map((point) => Math.abs(point.error))))}. Its band holds ${own.filter((point) => point.isInBand).length} of ${own.length}.`;
  });
  const prs = points.map((point) => point.pr).filter(Boolean);
  if (series.nusselt.length) {
    remarks.push(prs.length ? `Each Nu is compared at its own Pr, and drawn at Pr ${figures(pr)} by scaling it as the atlas does.`
      : `There is no column of Pr, so Nu is taken to be measured at Pr ${figures(pr)}.`);
  }
  paragraphs("measured-summary", [...summaries, ...remarks], "");
  if (!points.length) return [];
  const already = warningsFor(plate, [plate.atlas.highestLes], []);
  const warnings = warningsFor(plate, points.map((point) => point.re), prs);
  paragraphs("measured-fault", warnings.filter((text) => !already.includes(text)));
  return [series];
}

// Each warning once, after the names of all that give it.
function namedWarnings(allSeries) {
  const names = (text) => allSeries.filter((series) => series.warnings.includes(text)).map((series) => series.name);
  return allSeries.flatMap((series) => series.warnings).map((text) => `${names(text).join(", ")}: ${text}`);
}

// Returns the series of the published correlations and of the user's entries.
function showOthers(plate, pr) {
  const published = element("published").checked ? (plate.angle === null ? [DATA.flat] : DATA.published) : [];
  const seriesOf = (law, style) => {
    const { curves = {}, warnings = [], omitted } = tabulated(law, plate, pr);
    const res = Object.values(curves).flatMap((curve) => curve.re);
    const remark = omitted ? `not drawn: ${omitted}` : res.length ? `Re ${span(res)}` : "not drawn";
    return { name: law.name, remark, warnings, ...style, ...curves };
  };
  const sources = published.map((law, i) => seriesOf(law, { colour: PUBLISHED_COLOUR, width: 1.3, dash: DASHES[i] }));
  const entries = DATA.entries.map((law, i) => seriesOf(law, { colour: ENTRY_COLOURS[i], width: 2 }));
  paragraphs("entry-warnings", namedWarnings(entries));
  paragraphs("published-warnings", namedWarnings(sources), "note");
  element("published-warnings").parentElement.hidden = !element("published-warnings").childElementCount;
  return { sources, entries };
}

function plateSeries(plate, res, pr) {
  const series = { name: plate.title, colour: COLOURS[plate.key], width: 2.5 };
  const near = { name: `simulated near ${plate.key}`, colour: COLOURS[plate.key], symbol: "circle-open" };
  for (const quantity of QUANTITIES) {
    series[quantity] = bandedCurve(res, (re) => [value, halfWidth].map((f) => f(plate, quantity, re, pr)));
    near[quantity] = simulatedPoints(plate, quantity, pr);
  }
  if (!near.friction.length) near.remark = "none";
  return element("simulated").checked ? [series, near] : [series];
}

// `at` gives the value and the half-width at one Re.
function bandedCurve(res, at) {
  const re = geomspace(...res, 70);
  const rows = re.map(at).map(([best, spread]) => [best, ...band(best, spread)]);
  return { re, lines: [0, 1, 2].map((k) => rows.map((row) => row[k])) };
}

function drawAll(plates, re, pr, { sources, entries }, measured) {
  const reach = [LOWEST_CHARTED_RE, plates[0].atlas.scope.re[1], re];
  reach.push(...measured.flatMap((series) => QUANTITIES.flatMap((quantity) => series[quantity].map((point) => point.re))));
  reach.push(...entries.flatMap((series) => QUANTITIES.flatMap((quantity) => series[quantity]?.re ?? [])));
  const res = [Math.min(...reach), Math.max(...reach)];
  const allSeries = [...plates.flatMap((plate) => plateSeries(plate, res, pr)), ...entries, ...measured, ...sources];
  plates.forEach(drawPlate);
  element("legend").replaceChildren(...allSeries.map(legendItem));
  for (const quantity of QUANTITIES) drawChart(quantity, allSeries, re, res);
  if (plates.length < 2) {
    // A hidden chart does not follow the window's width, so it is drawn afresh when it is next shown.
    Plotly.purge("ratio");
    return;
  }
  const ratio = bandedCurve(res, (at) => {
    const found = atEqualPower(...plates, at, pr);
    return [found.ratio, found.halfWidth];
  });
  const level = { name: "A", colour: COLOURS.A, width: 1.5, ratio: { re: res, lines: [[1, 1]] } };
  drawChart("ratio", [{ name: "B", colour: COLOURS.B, width: 2.5, ratio }, level], re, res);
}

let pendingDrawing = 0;
function update() {
  const keys = element("compare").checked ? ["A", "B"] : ["A"];
  cancelAnimationFrame(pendingDrawing);
  controls().forEach((control) => control.removeAttribute("aria-invalid"));
  arrangeControls(keys);
  const inputs = attempt("fault", () => [keys.map(readPlate), readBox("re"), readBox("pr")]);
  document.body.classList.toggle("refused", !inputs);
  if (!inputs) {
    document.querySelectorAll("#numbers td, #verdict").forEach((cell) => showFigure(cell.id, "–"));
    for (const id of ["warnings", "coefficients"]) element(id).replaceChildren();
    return;
  }
  const [plates, re, pr] = inputs;
  plates.forEach((plate) => showNumbers(plate, re, pr));
  const flows = [[re], plates[1] ? [re, showVerdict(...plates, re, pr)] : []];
  const whose = (plate) => (plates[1] ? `Plate ${plate.key}, ` : "");
  paragraphs("warnings", plates.flatMap((plate, i) => {
    const warnings = warningsFor(plate, flows[i], [pr]);
    showFigure(`warned-${plate.key}`, warnings.length || "none");
    return warnings.map((text) => whose(plate) + text);
  }));
  showCoefficients(plates);
  const [others, measured] = [showOthers(plates[0], pr), showMeasured(plates[0], pr)];
  pendingDrawing = requestAnimationFrame(() => drawAll(plates, re, pr, others, measured));
}

function onInput({ target }) {
  const isSlider = target.type === "range";
  if (isSlider) {
    const moved = "logarithmic" in target.dataset ? rounded(10 ** target.value, 3) : rounded(Number(target.value), 6);
    element(target.id.replace(/-slider$/, "")).value = moved;
  }
  update();
  rememberView({ isSliding: isSlider });
}

async function copyCoefficients() {
  try {
    await navigator.clipboard.writeText(element("coefficients").textContent);
    element("copy").textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(element("coefficients"));
    element("copy").textContent = "Selected: press Ctrl+C";
  }
}

const SAVED_VIEW = document.body.dataset.view ?? "";
function openView() {
  clearTimeout(addressTimer);
  showView(location.hash.slice(1) || SAVED_VIEW);
  document.body.dataset.view = currentView();
  update();
}

// A page that the browser saved holds the charts of that moment.
document.querySelectorAll(".chart").forEach((chart) => chart.replaceChildren());
document.addEventListener("input", onInput);
// A browser may put its own memory of the boxes back, up to the moment when it shows the page.
for (const type of ["pageshow", "hashchange"]) window.addEventListener(type, openView);
element("copy").addEventListener("click", copyCoefficients);
element("save").addEventListener("click", saveCopy);
element("reset").addEventListener("click", () => { location.hash = `pattern-A=${defaultOf(element("pattern-A"))}`; });
openView();
