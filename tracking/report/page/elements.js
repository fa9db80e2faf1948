// Small tools that need no data. Text only ever enters a page as text nodes.

const byId = (id) => document.getElementById(id);

/** An element; children are elements or text, and those that are false or "" are left out. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  for (const child of children.flat()) if (child) made.append(child);
  return made;
}

function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) if (child) parent.append(child);
}

const formats = new Map();

/** A number to so many significant digits, but with all of its whole part. */
function number(value, digits = 5) {
  if (value === null || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-6)) return value.toExponential(2);
  const shown = Math.max(digits, Math.floor(Math.log10(size)) + 1);
  if (!formats.has(shown)) {
    formats.set(shown, new Intl.NumberFormat("en", { maximumSignificantDigits: shown }));
  }
  return formats.get(shown).format(value + 0).replace("-", "−");
}

const counted = (count, one, many) => `${number(count)} ${count === 1 ? one : many}`;
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

function extent(values) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return [0, 0];
  return [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
}

/** A scale's domain over these ends with a margin, which has a width even if they are equal. */
function padded([from, to], share) {
  const margin = (to - from || Math.abs(from) || 1) * share;
  return [from - margin, to + margin];
}

const pair = (name, value) => element("div", "", element("dt", "", name), element("dd", "", value));

/** A checkbox that switches a class of the whole page on and off, such as "with-numbers". */
function pageSwitch(label, className, onChange = () => {}) {
  const box = Object.assign(element("input"), { type: "checkbox", id: className });
  box.checked = document.body.classList.contains(className);
  box.onchange = () => {
    document.body.classList.toggle(className, box.checked);
    onChange(box.checked);
  };
  return element("label", "switch", box, label);
}
