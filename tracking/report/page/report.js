// The start of the report, which connects its controls to the solution that is shown.

const chooser = byId("chooser") && frontChooser(byId("chooser"), front, choose);
const glance = withId("glance", Object.assign(element("a"), { href: "#solution" }));
let drawnAtWidth;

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
  chooser.mark(row);
  const standing = row === data.recommended ? "recommended" : staffing && movers(view.changes);
  glance.textContent = [`Solution ${data.numbers[row]}`, standing, "see it ↑"].filter(Boolean).join(" · ");
}

function offerActions() {
  byId("download").onclick = () => download(view.row);
  byId("print").onclick = () => print();
  byId("back").onclick = () => {
    chooser.resetWeights();
    choose(data.recommended);
  };
  if (!staffing) return;
  fill(byId("switches"), [
    pageSwitch("Show numbers", "with-numbers"),
    staffing.columns.length > 0 && pageSwitch("Show answers", "with-answers", () => showCards()),
  ]);
  byId("find").oninput = () => showCards();
  byId("more").onclick = () => {
    view.pages *= 2;
    showCards();
  };
  addEventListener("beforeprint", () => showCards(true));
  addEventListener("afterprint", () => showCards());
}

function drawCharts() {
  if (innerWidth === drawnAtWidth) return; // A phone's height changes as it scrolls.
  drawnAtWidth = innerWidth;
  if (byId("history")) drawHistory(byId("history"));
  chooser?.draw();
}

byId("weights")?.before(glance);
if (byId("solution")) {
  offerActions();
  choose(data.recommended);
}
drawCharts();
addEventListener("resize", drawCharts);
