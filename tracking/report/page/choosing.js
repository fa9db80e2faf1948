// The ways to choose a solution, and the start of the page.

const weighed = data.objectives.filter((objective) => objective.choosing);
const sliders = [];
let markShown = () => {};

function choose(row) {
  if (row === view.row) return;
  const panel = byId("choose");
  const top = panel?.getBoundingClientRect().top;
  showSolution(row);
  if (!panel) return;
  // On a phone the teams stand above the controls, which must stay under the finger.
  if (getComputedStyle(panel).position === "static" && top < innerHeight / 2) {
    scrollBy(0, panel.getBoundingClientRect().top - top);
  }
  markShown(row);
  for (const button of byId("alternatives").querySelectorAll("button")) {
    button.setAttribute("aria-pressed", Number(button.value) === row);
  }
  const standing = row === data.recommended ? "recommended" : staffing && movers(view.changes);
  const glance = [`Solution ${data.numbers[row]}`, standing, "see it ↑"];
  byId("glance").textContent = glance.filter(Boolean).join(" · ");
}

/** The row of least compromise distance among those of least violation. */
function bestCompromise(weights) {
  const squared = (row) =>
    weighed.reduce((sum, { values, choosing: [, ideal, worst] }, at) => {
      if (ideal === worst || !weights[at]) return sum;
      return sum + weights[at] * (((values[row] ?? Infinity) - ideal) / (worst - ideal)) ** 2;
    }, 0);
  return keptRows.reduce((best, row) => {
    const order = data.violations[row] - data.violations[best] || squared(row) - squared(best);
    return order < 0 ? row : best;
  }, data.recommended);
}

/** Gives the sliders' weights, scaled to sum to 1, and writes each beside its slider. */
function readWeights() {
  const total = sliders.reduce((sum, slider) => sum + slider.valueAsNumber, 0);
  return sliders.map((slider) => {
    const weight = total ? slider.valueAsNumber / total : 1 / sliders.length;
    slider.nextSibling.textContent = `${Math.round(100 * weight)}%`;
    return weight;
  });
}

function resetWeights() {
  const weights = weighed.map(({ choosing: [weight] }) => weight);
  sliders.forEach((slider, at) => (slider.value = (50 * weights[at]) / Math.max(...weights)));
  readWeights();
}

function offerWeights() {
  if (weighed.length < 2) return;
  for (const { name } of weighed) {
    const slider = Object.assign(element("input"), { type: "range", step: "any" });
    slider.oninput = () => choose(bestCompromise(readWeights()));
    sliders.push(slider);
    byId("weights").append(element("label", "", element("span", "", name), slider, element("output")));
  }
  byId("weights").hidden = false;
  resetWeights();
}

function offerAlternatives() {
  const along = compared.length === 2 ? ([a], [b]) => compared[0].values[a] - compared[0].values[b] : () => 0;
  for (const [row, label] of data.alternatives.sort(along)) {
    const values = compared.map(({ values }) => number(values[row], 3)).join(" / ");
    const hint = compared.length <= 2 ? values : `solution ${data.numbers[row]}`;
    const button = element("button", "", element("span", "", label), element("span", "hint", hint));
    Object.assign(button, { value: row, onclick: () => choose(row) });
    byId("alternatives").append(button);
    byId("alternatives").hidden = false;
  }
}

/** The arrows step through the solutions in order of the first objective. */
function offerSteps() {
  const values = compared[0]?.values ?? data.numbers;
  const order = [...keptRows].sort((a, b) => values[a] - values[b]);
  const step = (by) => () => choose(order[order.indexOf(view.row) + by] ?? view.row);
  byId("previous").onclick = step(-1);
  byId("next").onclick = step(1);
}

function offerActions() {
  byId("download").onclick = () => download(view.row);
  byId("print").onclick = () => print();
  byId("back").onclick = () => {
    resetWeights();
    choose(data.recommended);
  };
  if (!staffing) return;
  byId("find").oninput = () => showCards();
  byId("more").onclick = () => {
    view.pages *= 2;
    showCards();
  };
  addEventListener("beforeprint", () => showCards(true));
  addEventListener("afterprint", () => showCards());
}

let drawnAtWidth;

function drawCharts() {
  if (innerWidth === drawnAtWidth) return; // A phone's height changes as it scrolls.
  drawnAtWidth = innerWidth;
  if (byId("history")) drawHistory(byId("history"));
  if (byId("front") && compared.length) {
    markShown = drawFront(byId("front"), choose);
    markShown(view.row);
  }
}

if (byId("choose")) {
  offerWeights();
  offerAlternatives();
  offerSteps();
}
if (byId("solution")) {
  offerActions();
  choose(data.recommended);
}
drawCharts();
addEventListener("resize", drawCharts);
