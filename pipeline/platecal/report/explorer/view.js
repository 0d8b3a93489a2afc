// The inputs: reading and checking them, and keeping them in the address and in a saved copy.
"use strict";

const element = (id) => document.getElementById(id);
const LENGTHS = { mm: 1, cm: 10, m: 1000, μm: 0.001, um: 0.001, in: 25.4 };
const UNITS = { length: LENGTHS, angle: { deg: 1, "°": 1, rad: 180 / Math.PI }, share: { "%": 0.01 } };
const controls = () => [...document.querySelectorAll("[data-name]")];

const positive = (x) => (x < CONSTANTS.positive[0] || x > CONSTANTS.positive[1])
  && `it must be above zero (from ${CONSTANTS.positive[0]} to ${figures(CONSTANTS.positive[1])})`;

// The number in a box. `fault` returns what is wrong with a number, if anything is.
function readBox(id, fault = positive) {
  const { value: text, dataset } = element(id);
  try {
    const number = readQuantity(text, new Map(Object.entries(UNITS[dataset.units] ?? {})));
    if (fault(number)) throw new InputError(`${number} is not possible; ${fault(number)}`);
    return number;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${dataset.name}: ${error.message}.`, id) : error;
  }
}

const atlasOf = (key) => DATA.atlases.find((atlas) => atlas.label === element(`pattern-${key}`).value);
const isTrapezoid = (key) => Boolean(atlasOf(key)?.lands) && element(`profile-${key}`).value === "trapezoid";

// A plate as atlas.js takes it, with its `key`, its `title` and its lengths in `millimetres`.
// It refuses what `eval` refuses.
function readPlate(key) {
  const atlas = atlasOf(key);
  for (const choice of [element(`pattern-${key}`), element(`profile-${key}`)]) {
    if (choice.selectedOptions[0].disabled) {
      throw new InputError(`${choice.dataset.name}: the address asks for “${choice.value}”, which this page does not have.`, choice.id);
    }
  }
  const isGiven = (id) => element(id).value.trim() !== "";
  const depth = readBox("depth");
  const [shortest, longest] = CONSTANTS.wavelengths;
  const wavelength = readBox(`wavelength-${key}`, (x) => (x / depth < shortest || x / depth > longest)
    && `it is ${figures(x / depth, 3)} depths, outside ${shortest} to ${longest}, so check the units of the wavelength and the depth`);
  const angle = !atlas.scope.angles ? null : readBox(`angle-${key}`, (x) => (x <= 0 || x >= 90)
    && "it is measured from the flow direction, so it lies between 0 and 90° (halve the opening angle of the V)");
  const flatShare = !isTrapezoid(key) ? null : readBox(`flat-share-${key}`, (x) => (x < 0 || x >= 1)
    && "it is the share of the wavelength that the crest and the trough take together, from 0 to below 1");
  const joint = atlas.joints && isGiven(`joint-${key}`) && readBox(`joint-${key}`, (x) => (x < 0 || x / depth > CONSTANTS.widestJoint)
    && `give 0 for no joints, or up to ${CONSTANTS.widestJoint} depths; a braze joint is about as wide as the depth`);
  const width = atlas.edges && isGiven("width") ? readBox("width") : undefined;
  const words = [atlas.label, angle && `${angle}°`, `wavelength ${wavelength} mm`];
  words.push(flatShare !== null && `flat share ${flatShare}`, joint && `joints ${joint} mm`);
  return located({
    key,
    title: `${key}: ${words.filter(Boolean).join(", ")}`,
    millimetres: { wavelength, depth, width, "contact-diameter": joint },
    atlas,
    angle,
    flatShare,
    wavelength: wavelength / depth,
    width: width ? width / depth : null,
    joint: joint ? joint / depth : null,
  });
}

// The ends of a range, from the boxes NAME-from and NAME-to. Only Pr may be a single value.
function readRange(name) {
  const ids = [`${name}-from`, `${name}-to`];
  const [low, high] = ids.map((id) => readBox(id));
  if (low > high || (low === high && name === "re")) {
    throw new InputError(`${element(ids[1]).dataset.name}: ${high} must be above ${low}.`, ...ids);
  }
  return [low, high];
}

const stateOf = (control) => (control.type === "checkbox" ? (control.checked ? "on" : "off") : control.value);
const defaultOf = (control) => control.dataset.default;

// The inputs as they were typed. The pattern is always there, so that the text is never empty.
function currentView() {
  const changed = controls().filter((control) => control.id === "pattern-A" || stateOf(control) !== defaultOf(control));
  return new URLSearchParams(changed.map((control) => [control.id, stateOf(control)])).toString();
}

function showView(view) {
  const given = new URLSearchParams(view);
  document.querySelectorAll("option:disabled").forEach((option) => option.remove());
  for (const control of controls()) {
    const state = given.get(control.id) ?? defaultOf(control);
    if (control.options && ![...control.options].some((option) => option.value === state)) {
      control.add(Object.assign(new Option(state, state), { disabled: true }));
    }
    if (control.type === "checkbox") control.checked = state === "on";
    else control.value = state;
  }
}

let addressTimer = 0;
// Browsers limit how often the address may change, so while a slider moves it waits for a pause.
function rememberView({ isSliding = false } = {}) {
  const view = currentView();
  const setAddress = () => history.replaceState(null, "", `#${view}`);
  document.body.dataset.view = view;
  clearTimeout(addressTimer);
  if (isSliding) addressTimer = setTimeout(setAddress, 200);
  else setAddress();
}

// The copy opens with the view that rememberView left on its body.
function saveCopy() {
  rememberView();
  const copy = document.documentElement.cloneNode(true);
  copy.querySelectorAll(".chart").forEach((chart) => chart.replaceChildren());
  copy.querySelectorAll("#js-plotly-tester, style[id^=plotly]").forEach((added) => added.remove());
  const href = URL.createObjectURL(new Blob(["<!DOCTYPE html>\n", copy.outerHTML], { type: "text/html" }));
  Object.assign(document.createElement("a"), { href, download: "atlas-view.html" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
