// The controls that choose among the solutions of a front: chart, arrows, weights and alternatives.

const withId = (id, made) => Object.assign(made, { id });

/**
 * Fills `holder` with the controls for a front that `frontOf` gave. They call `choose` with a row.
 * The caller then says with `mark(row)` which row it shows, and calls `draw()` for each new width.
 */
function frontChooser(holder, front, choose) {
  let shown = front.recommended;
  let markInChart = () => {};
  const chart = withId("front", element("div"));
  const weights = weightSliders(front, choose);
  const alternatives = alternativeButtons(front, choose);
  const key = (kind, name) => element("li", "", element("i", kind), name);
  const legend = element("ul", "legend", key("recommended", "Recommended"), key("shown", "Shown"));
  const arrows = element("div", "actions", stepButtons(front, () => shown, choose));
  fill(holder, [chart, element("div", "toolbar", legend, arrows), weights.panel, alternatives]);

  function mark(row) {
    shown = row;
    markInChart(row);
    for (const button of alternatives.querySelectorAll("button")) {
      button.setAttribute("aria-pressed", Number(button.value) === row);
    }
  }
  function draw() {
    if (!front.compared.length) return;
    markInChart = drawFront(chart, front, choose);
    markInChart(shown);
  }
  return { mark, draw, resetWeights: weights.reset };
}

/** The row of least compromise distance among those of least violation. */
function bestCompromise({ rows, violations, recommended }, weighed, weights) {
  const squared = (row) =>
    weighed.reduce((sum, { values, choosing: [, ideal, worst] }, at) => {
      if (ideal === worst || !weights[at]) return sum;
      return sum + weights[at] * (((values[row] ?? Infinity) - ideal) / (worst - ideal)) ** 2;
    }, 0);
  return rows.reduce((best, row) => {
    const order = violations[row] - violations[best] || squared(row) - squared(best);
    return order < 0 ? row : best;
  }, recommended);
}

function weightSliders(front, choose) {
  const weighed = front.objectives.filter((objective) => objective.choosing);
  const sliders = weighed.map(() => Object.assign(element("input"), { type: "range", step: "any" }));
  const labels = weighed.map(({ name }, at) =>
    element("label", "", element("span", "", name), sliders[at], element("output")),
  );
  const panel = withId("weights", element("div", "screen", element("h3", "", "What matters most"), labels));
  panel.hidden = weighed.length < 2;

  /** Gives the weights, scaled to sum to 1, and writes each beside its slider. */
  function read() {
    const total = sliders.reduce((sum, slider) => sum + slider.valueAsNumber, 0);
    return sliders.map((slider) => {
      const weight = total ? slider.valueAsNumber / total : 1 / sliders.length;
      slider.nextSibling.textContent = `${Math.round(100 * weight)}%`;
      return weight;
    });
  }
  function reset() {
    const weights = weighed.map(({ choosing: [weight] }) => weight);
    sliders.forEach((slider, at) => (slider.value = (50 * weights[at]) / Math.max(...weights)));
    read();
  }
  for (const slider of sliders) slider.oninput = () => choose(bestCompromise(front, weighed, read()));
  reset();
  return { panel, reset };
}

/** Each alternative says what it trades. Without words, it has its label and its numbers. */
function alternativeButtons({ alternatives, compared, numbers, tradeOf }, choose) {
  const along = compared.length === 2 ? ([a], [b]) => compared[0].values[a] - compared[0].values[b] : () => 0;
  const buttons = [...alternatives].sort(along).map(([row, label]) => {
    const trade = tradeOf(row);
    const told = trade?.gains.length > 0;
    const values = compared.map(({ values }) => number(values[row], 3)).join(" / ");
    const hint = compared.length <= 2 ? values : `solution ${numbers[row]}`;
    const className = told ? "numbers" : "";
    const figures = [element("span", className, label), element("span", `hint ${className}`, hint)];
    const button = element("button", "", figures, told && tradeList(trade, 3));
    return Object.assign(button, { value: row, onclick: () => choose(row) });
  });
  const panel = withId("alternatives", element("div", "", element("h3", "", "Clearly different"), buttons));
  panel.hidden = !buttons.length;
  return panel;
}

/** The arrows step through the solutions in order of the first objective. */
function stepButtons({ compared, numbers, rows }, shown, choose) {
  const values = compared[0]?.values ?? numbers;
  const order = [...rows].sort((a, b) => values[a] - values[b]);
  return [["previous", "‹", "Previous", -1], ["next", "›", "Next", 1]].map(([id, sign, name, by]) =>
    Object.assign(element("button", "", sign), {
      id,
      ariaLabel: `${name} solution`,
      onclick: () => choose(order[order.indexOf(shown()) + by] ?? shown()),
    }),
  );
}
