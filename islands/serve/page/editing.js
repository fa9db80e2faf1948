// Changing teams by hand: dragging, the same by keyboard in a dialog, and latecomers.
// A place is `{person, team}`, where a team is its position, or null for "in no team".

const PREVIEW_DELAY = 120; // milliseconds over one target, before the server is asked
let dragged = null;
let chosen = null; // the place that the dialog is about
let previews = 0;

const teamAt = (team) => (team === null ? { name: "No team", round: 0 } : state.teams.teams[team]);
const isShut = (team) => team !== null && state.teams.lockedTeams.includes(teamAt(team).name);
const isLocked = ({ person, team }) => isShut(team) || state.teams.lockedPeople.includes(person);
const mayEnter = (from, team) =>
  team !== from.team && !isShut(team) && teamAt(team).round === teamAt(from.team).round;
const called = (person) => state.teams.names[person];
const moving = (from, target, other) =>
  ({ action: "move", person: from.person, source: from.team, target, other });

/** What a change gains, costs and breaks, a line each. */
function effectLines(effect) {
  const labels = { breaks: "Breaks", gains: "Gains", costs: "Costs" };
  const lines = Object.entries(labels).filter(([key]) => effect[key].length).map(([key, label]) => {
    const phrases = effect[key].slice(0, 4).map((phrase) => phrase.replace(/\.$/, ""));
    if (effect[key].length > 4) phrases.push("and more");
    return element("p", key, element("b", "", `${label}: `), `${phrases.join("; ")}.`);
  });
  return lines.length ? lines : [element("p", "hint", "No goal gains or loses.")];
}

/** Shows in `holder` what a move would do, unless another is asked about meanwhile. */
function preview(move, holder, delay = 0) {
  const own = ++previews;
  setTimeout(async () => {
    if (own !== previews) return;
    const lines = await answer("/preview", {}, move).then(effectLines, (error) => [error.message]);
    const what = move.other ? `Swapping with ${called(move.other)}` : `Moving to ${teamAt(move.target).name}`;
    if (own === previews) fill(holder, [element("p", "", element("b", "", `${what}:`)), ...lines]);
  }, delay);
}

/** Makes a name something to drag, to drop on, and to press. */
function makeMovable(name, place) {
  having(name, { tabIndex: 0, draggable: !isLocked(place), onclick: () => openPerson(place) });
  name.setAttribute("role", "button"); // A real button cannot be dragged in every browser.
  name.setAttribute("aria-haspopup", "dialog");
  name.dataset.key = `person ${place.person} ${teamAt(place.team).round}`;
  name.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    openPerson(place);
  };
  name.ondragstart = (event) => {
    dragged = place;
    event.dataTransfer.setData("text/plain", called(place.person));
    event.dataTransfer.effectAllowed = "move";
  };
  name.ondragend = () => {
    dragged = null;
    markTarget(null);
    showLastChange();
  };
  if (!isLocked(place)) takeDrops(name, place.team, place.person);
}

let marked = null;

function markTarget(target) {
  marked?.classList.remove("over");
  target?.classList.add("over");
  marked = target;
  previews += 1;
}

/** Dropping on a card moves someone there. Dropping on `other` swaps the two. */
function takeDrops(target, team, other) {
  const over = (event) => {
    if (!dragged || !mayEnter(dragged, team)) return false;
    event.preventDefault();
    event.stopPropagation();
    if (marked === target) return true;
    markTarget(target);
    preview(moving(dragged, team, other), byId("effect"), PREVIEW_DELAY);
    return true;
  };
  target.ondragenter = target.ondragover = (event) => void over(event);
  target.ondrop = (event) => {
    if (!over(event)) return;
    act(moving(dragged, team, other));
    dragged = null;
    markTarget(null);
  };
}

function openPerson(place) {
  chosen = place;
  const { teams, free, mayBeFree, lockedPeople } = state.teams;
  const open = [...teams.keys(), ...(mayBeFree ? [null] : [])].filter((team) => mayEnter(place, team));
  const others = open.flatMap((team) =>
    (team === null ? free : [...new Set(teams[team].members.map(([person]) => person))])
      .filter((person) => person !== place.person && !lockedPeople.includes(person))
      .map((person) => [JSON.stringify([team, person]), `${called(person)} (${teamAt(team).name})`]),
  );
  const targets = open.map((team) => [JSON.stringify([team]), teamAt(team).name]);
  offer(byId("move-to"), [["", "Choose a team…"], ...targets], "");
  offer(byId("swap-with"), [["", "Choose someone…"], ...others], "");
  byId("person-title").textContent = called(place.person);
  byId("person-place").textContent = place.team === null ? "In no team" : `In ${teamAt(place.team).name}`;
  byId("move").hidden = byId("swap").hidden = isLocked(place);
  const hint = isLocked(place) ? "Unlock to move." : "Choose, to see what it would gain or cost.";
  fill(byId("person-effect"), [element("p", "hint", hint)]);
  byId("person-lock").hidden = place.team === null || teamAt(place.team).round > 0;
  byId("person-lock").textContent = lockedPeople.includes(place.person) ? "Unlock" : "Lock in this team";
  byId("person-drop").hidden = !state.setup.columns.length;
  byId("person").showModal();
  if (!isLocked(place)) byId("move-to").focus();
}

async function actOnPerson(action) {
  const key = `person ${chosen.person} ${teamAt(chosen.team).round}`;
  byId("person").close();
  await act(action);
  if (action.action === "drop") byId("undo").focus();
  else focusOn(key);
}

function openLatecomer() {
  fill(byId("late-fields"), state.setup.columns.filter(({ asked }) => asked).map(answerField));
  const teams = state.teams.teams.map((team, at) => [at, team.name]).filter(([at]) => !isShut(at));
  offer(byId("late-team"), [["", "Where they fit best"], ...teams], "");
  showField("late-team", !teamAt(0).round);
  byId("late-problem").textContent = "";
  byId("latecomer").showModal();
  byId("late-fields").querySelector("input, select")?.focus();
}

/** Boxes to tick. Like any other field, it has a `value`. */
function tickField(header, items) {
  const boxes = items.map((value) => having(element("input"), { type: "checkbox", value }));
  const labels = boxes.map((box) => element("label", "check", box, box.value));
  const field = element("fieldset", "", element("legend", "", header), labels);
  field.dataset.column = header;
  const get = () => boxes.filter((box) => box.checked).map((box) => box.value).join("; ");
  return Object.defineProperty(field, "value", { get });
}

function answerField({ header, kind, values, items, several, example, needed }) {
  if (items.length) return tickField(header, items);
  const listed = ["category", "scale", "section", "ticks", "zone", "choices", "free", "busy"].includes(kind);
  const control = listed && !several && values.length
    ? offer(element("select"), [["", "Not known"], ...values.map((value) => [value, value])])
    : having(element("input"), { type: "text", required: needed });
  if (["likes", "dislikes"].includes(kind)) control.placeholder = "Names, with ; between them";
  else if (example && !["id", "name"].includes(kind)) control.placeholder = `Such as ${example}`;
  control.dataset.column = header;
  return element("label", "", header, control);
}

function offerEditing() {
  for (const [form, list] of [["move", "move-to"], ["swap", "swap-with"]]) {
    const move = () => moving(chosen, ...JSON.parse(byId(list).value));
    byId(list).onchange = () => byId(list).value && preview(move(), byId("person-effect"));
    onSubmit(form, () => actOnPerson(move()));
  }
  byId("person-lock").onclick = () => {
    const locked = !state.teams.lockedPeople.includes(chosen.person);
    actOnPerson({ action: "lock", person: chosen.person, locked });
  };
  byId("person-drop").onclick = () => actOnPerson({ action: "drop", person: chosen.person });
  byId("unlock").onclick = () => act({ action: "lock" });
  byId("late").onclick = openLatecomer;
  onSubmit("late-form", async () => {
    const controls = [...byId("late-fields").querySelectorAll("[data-column]")];
    const answers = Object.fromEntries(controls.map((each) => [each.dataset.column, each.value]));
    const team = byId("late-team").value === "" ? null : Number(byId("late-team").value);
    const complain = (message) => (byId("late-problem").textContent = message);
    if (await act({ action: "add", answers, team }, complain)) byId("latecomer").close();
  });
  for (const close of document.querySelectorAll("[data-closes]")) {
    close.onclick = () => close.closest("dialog").close();
  }
}
