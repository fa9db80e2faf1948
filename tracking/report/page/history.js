// Hypervolume over time: the merged front in bold, each island in a thin line.

const ISLAND_COLOURS = ["#2f7fc1", "#e08a1e", "#2e9e6b", "#c8508f", "#7a66c9", "#9a7b4f", "#3fb0c4", "#d1533f"];

function drawHistory(holder) {
  const { overall, islands, islandCount } = data.history;
  const many = islandCount > ISLAND_COLOURS.length;
  const colour = (island) => (many ? "var(--dot)" : ISLAND_COLOURS[island]);
  const points = [overall, ...islands.map(([, curve]) => curve)].flat();
  const height = 250;
  const svg = newChart(holder, height).attr("aria-label", "Hypervolume over time");
  const y = d3.scaleLinear(padded(extent(points.map(([, value]) => value)), 0.06), [height - 42, 24]);
  const end = extent(points.map(([seconds]) => seconds))[1] || 1;
  const x = d3.scaleLinear([0, end], [gutter(y), holder.clientWidth - 8]);
  drawAxes(svg, x, y, "seconds of search", "hypervolume");
  const line = d3.line(([seconds]) => x(seconds), ([, value]) => y(value));
  function draw(name, curve, stroke, width) {
    svg.append("path").attr("class", "curve").attr("d", line(curve)).style("stroke", stroke)
      .attr("stroke-width", curve.length === 1 ? 4 * width : width).append("title").text(name);
  }
  islands.forEach(([name, curve], island) => draw(name, curve, colour(island), many ? 0.6 : 1.25));
  draw("Overall", overall, "var(--ink)", 2.5);

  function key(name, background) {
    const dot = element("i");
    dot.style.background = background;
    return element("li", "", dot, name);
  }
  const drawn = islands.length < islandCount ? `The first ${islands.length} of` : "Each of";
  const keys = many
    ? [key(`${drawn} ${islandCount} islands`, colour(0))]
    : islands.map(([name], island) => key(name, colour(island)));
  fill(byId("islands"), [key("Overall", "var(--ink)"), ...keys]);
}
