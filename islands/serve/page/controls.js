// Ordinary controls. Each that is drawn anew has a `key`, by which it gets the focus back.

const having = (made, properties) => Object.assign(made, properties);

function named(control, label, key = label) {
  control.setAttribute("aria-label", label);
  control.dataset.key = key;
  return control;
}

const button = (text, onclick, className = "") =>
  having(element("button", className, text), { type: "button", onclick });

function checkbox(checked, changed) {
  const box = having(element("input"), { type: "checkbox", checked });
  box.onchange = () => changed(box.checked);
  return box;
}

/** Gives a list these `[value, text]` options. What was chosen stays chosen if it is among them. */
function offer(list, options, value = list.value) {
  fill(list, options.map(([own, text]) => new Option(text, own)));
  if (options.some(([own]) => String(own) === String(value))) list.value = value;
  return list;
}

function dropDown(options, value, changed, className = "") {
  const list = offer(element("select", className), options, value);
  list.onchange = () => changed(list.value);
  return list;
}

/** Shows or hides a control together with its label. */
const showField = (id, shown) => (byId(id).closest("label").hidden = !shown);

function onSubmit(id, submitted) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    submitted();
  };
}

function keepingFocus(draw) {
  const key = document.activeElement?.dataset.key;
  draw();
  if (key && document.activeElement?.dataset.key !== key) focusOn(key);
}

function focusOn(key) {
  document.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

const drawn = new Map();

/** Draws a part only if its data has changed, so that a control in use is not replaced. */
function ifChanged(part, data, draw) {
  const text = JSON.stringify(data);
  if (drawn.get(part) !== text) draw();
  drawn.set(part, text);
}
