// The front: a scatter for two objectives, otherwise parallel coordinates. Either chart gives
// each solution's `path`, and its `distance` from a place.

/** The front that `front_data` gives, with what the charts and controls derive from it. */
function frontOf({ numbers, violations, objectives, recommended, alternatives, rows, trades }) {
  for (const objective of objectives) {
    const [low, high] = extent(objective.values);
    [objective.worst, objective.best] = objective.maximise ? [low, high] : [high, low];
    objective.direction = objective.maximise ? "higher is better" : "lower is better";
  }
  const compared = objectives.filter((objective) => objective.compared);
  /** What a row gains and costs against the recommendation, if that has been put into words. */
  function tradeOf(row) {
    const [gains, costs] = trades.rows[row]?.map((own) => own.map((at) => trades.texts[at])) ?? [];
    return gains && { gains, costs };
  }
  const worded = trades.texts.length > 0;
  return { numbers, violations, objectives, compared, recommended, alternatives, rows, worded, tradeOf };
}

function newChart(holder, height) {
  holder.replaceChildren();
  return d3.select(holder).append("svg").attr("viewBox", [0, 0, holder.clientWidth, height]).attr("role", "img");
}

/** Grid lines and both axes, each with its name. */
function drawAxes(svg, x, y, xName, yName) {
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  const ticks = (axis, count, length) =>
    axis.ticks(count).tickSize(-length).tickPadding(6).tickFormat((value) => number(value, 8));
  svg.append("g").attr("transform", `translate(0,${bottom})`)
    .call(ticks(d3.axisBottom(x), Math.max(2, (right - left) / 90), bottom - top));
  svg.append("g").attr("transform", `translate(${left},0)`).call(ticks(d3.axisLeft(y), 5, right - left));
  svg.append("text").attr("class", "name").attr("x", right).attr("y", bottom + 34)
    .attr("text-anchor", "end").text(xName);
  svg.append("text").attr("class", "name").attr("y", top - 10).text(yName);
}

/** Room for the labels of a vertical axis. */
const gutter = (scale) => 10 + 6.5 * Math.max(...scale.ticks(5).map((tick) => number(tick, 8).length));
const axisName = ({ name, direction }) => `${shortened(name, 26)} (${direction})`;
const placeOn = (scale, objective, row) => scale(objective.values[row] ?? objective.worst);

function drawScatter(holder, { numbers, violations, compared, rows }) {
  const [across, up] = compared;
  const height = 280;
  const svg = newChart(holder, height).attr("class", "scatter");
  const y = d3.scaleLinear(padded(extent(up.values), 0.06), [height - 42, 24]);
  const x = d3.scaleLinear(padded(extent(across.values), 0.06), [gutter(y), holder.clientWidth - 4]);
  drawAxes(svg, x, y, axisName(across), axisName(up));
  const place = (row) => [placeOn(x, across, row), placeOn(y, up, row)];
  const path = (row) => `M${place(row)}h0`;
  const kept = new Set(rows);
  const leftOut = [...numbers.keys()].filter((row) => !kept.has(row));
  svg.append("path").attr("class", "left-out").attr("d", leftOut.map(path).join(""));
  svg.append("g").selectAll("circle").data(rows).join("circle")
    .attr("class", (row) => (violations[row] > 0 ? "point broken" : "point"))
    .attr("data-solution", (row) => numbers[row])
    .attr("cx", (row) => place(row)[0]).attr("cy", (row) => place(row)[1])
    .attr("r", rows.length > 150 ? 2.5 : 4);
  const distance = (row, [atX, atY]) => Math.hypot(place(row)[0] - atX, place(row)[1] - atY);
  return { svg, path, distance, marks: svg.append("g") };
}

/** The axes lie one under another, which leaves room for long names, even on a phone. */
function drawParallel(holder, { compared, rows }) {
  const width = holder.clientWidth;
  const step = Math.max(52, Math.min(110, 230 / Math.max(1, compared.length - 1)));
  const level = (axis) => 26 + axis * step;
  const svg = newChart(holder, level(compared.length - 1) + 28).attr("class", "parallel");
  const scales = compared.map(({ worst, best }) => d3.scaleLinear([worst, best], [6, width - 6]));
  const corners = (row) => compared.map((each, axis) => [placeOn(scales[axis], each, row), level(axis)]);
  const path = (row) => `${d3.line()(corners(row))}h0`;
  drawLines(holder, svg.node().viewBox.baseVal, rows.map(path));
  const marks = svg.append("g");
  compared.forEach(({ name, worst, best }, axis) => {
    const rail = svg.append("g").attr("class", "rail").attr("transform", `translate(0,${level(axis)})`);
    rail.call(d3.axisBottom(scales[axis]).tickValues([]).tickSize(4));
    const label = (text, x, y, anchor) =>
      rail.append("text").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(text);
    label(shortened(name, 34), 4, -7, "start").attr("class", "name");
    label(number(worst, 4), 4, 16, "start").attr("class", "end");
    label(number(best, 4), width - 4, 16, "end").attr("class", "end");
    if (axis === 0) label("better →", width - 4, -7, "end");
  });
  function distance(row, [atX, atY]) {
    const depth = Math.min(Math.max((atY - level(0)) / step, 0), compared.length - 1);
    const [above, below] = [Math.floor(depth), Math.ceil(depth)].map((axis) =>
      placeOn(scales[axis], compared[axis], row),
    );
    return Math.abs(above + (below - above) * (depth % 1) - atX);
  }
  return { svg, path, distance, marks };
}

/** Thousands of lines go on a canvas under the chart, so that a hover need not redraw them. */
function drawLines(holder, { width, height }, paths) {
  const sharpness = Math.max(2, devicePixelRatio);
  const canvas = element("canvas");
  [canvas.width, canvas.height] = [width * sharpness, height * sharpness];
  const pen = canvas.getContext("2d");
  pen.scale(sharpness, sharpness);
  pen.strokeStyle = getComputedStyle(holder).getPropertyValue("--dot");
  pen.globalAlpha = Math.min(0.8, 5 / Math.sqrt(paths.length));
  pen.lineWidth = paths.length > 600 ? 0.5 : 1; // A hairline is many times quicker to draw.
  for (const path of paths) pen.stroke(new Path2D(path));
  holder.prepend(canvas);
}

/** Draws the front, calls `choose` on a click, and gives the function that marks a row as shown. */
function drawFront(holder, front, choose) {
  const { numbers, compared, rows } = front;
  const { svg, path, distance, marks } = (compared.length === 2 ? drawScatter : drawParallel)(holder, front);
  svg.attr("aria-label", `The trade-off between ${compared.map(({ name }) => name).join(", ")}`);
  svg.selectAll(".tick text, .end").classed("numbers", front.worded);
  marks.attr("pointer-events", "none");
  const [hovered, recommended, shown] = ["hovered", "recommended", "shown"].map((kind) =>
    marks.append("path").attr("class", `mark ${kind}`),
  );
  recommended.attr("d", path(front.recommended));
  function nearest(event) {
    const place = d3.pointer(event, svg.node());
    const distances = rows.map((row) => distance(row, place));
    return rows[distances.indexOf(Math.min(...distances))];
  }
  svg.on("click", (event) => choose(nearest(event)));
  svg.on("pointerleave", () => hovered.attr("d", null));
  svg.on("pointermove", (event) => {
    const row = nearest(event);
    hovered.attr("d", path(row));
    const values = compared.map(({ name, values }) => `${name}: ${number(values[row])}`);
    const { gains = [], costs = [] } = front.tradeOf(row) ?? {};
    const trade = [...gains.map((gain) => `+ ${gain}`), ...costs.map((cost) => `− ${cost}`)];
    holder.title = [`Solution ${numbers[row]}`, ...(trade.length ? trade : values)].join("\n");
  });
  return (row) => shown.attr("d", row === front.recommended ? null : path(row));
}
