// The second part: the teams in words, their cards, and the choice among trade-offs.

const CHOICE_DELAY = 120; // milliseconds that a slider must rest before its choice is made
const MOST_MARKED = 4; // If more people than this change teams at once, none is marked.
const MEMBERS_A_PAGE = matchMedia("(max-width: 899px)").matches ? 90 : 360;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const shown = { pages: 1, teams: null, moved: new Set(), run: null, front: null, chooser: null };

function showTeams(view) {
  const { teams, broken, undecided, solution } = view;
  const running = teams.filter(({ members }) => members.length);
  const placed = new Set(teams.flatMap(({ members }) => members.map(([person]) => person)));
  const rounds = teams.at(-1).round;
  byId("count").textContent =
    `${counted(placed.size, "person", "people")} in ${counted(running.length, "team", "teams")}` +
    (rounds ? ` over ${counted(rounds, "round", "rounds")}` : "");
  byId("title").textContent = view.edited ? "Your teams, with your changes" : "Your teams";
  byId("outdated").hidden = !view.outdated;
  byId("undecided").hidden = !undecided;
  byId("undecided").textContent =
    `${counted(undecided, "question on who is meant was", "questions on who is meant were")} still ` +
    "open. You can answer under “People and goals”, and then form the teams again.";
  byId("broken").hidden = !broken.length;
  fill(byId("broken"), [element("b", "", "Not every rule is met"), sentences(broken)]);
  const tile = ([name, value, maximise]) =>
    valueTile({ name, best: value, worst: value, direction: `${maximise ? "higher" : "lower"} is better` }, value, value);
  fill(byId("verdict"), [
    view.goals.length ? goalList(view) : element("p", "why", "No goal is set."),
    view.remarks.length > 0 && having(sentences(view.remarks), { className: "notes" }),
    withId("values", element("dl", "numbers", view.values.map(tile))),
  ]);
  const locks = view.lockedPeople.length + view.lockedTeams.length;
  byId("unlock").hidden = !locks;
  byId("late").hidden = !state.setup.columns.length;
  byId("again").textContent = rounds ? "Form again" : "Form the rest again";
  byId("how").textContent =
    "Drag a name to another team, or onto another name to swap. Or just press a name. " +
    (rounds ? "People stay within their round, and locks cannot be used with rounds." : "Whoever you lock stays put when you form the rest again.");
  showField("only-round", rounds);
  const each = Array.from({ length: rounds }, (_, at) => [at + 1, `Round ${at + 1}`]);
  offer(byId("only-round"), [["", "All"], ...each]);
  noteMoves(teams);
  showCards();
  if (view.choices !== shown.run) fetchChoices(view.choices);
  else markChoice(solution);
}

const sentences = (texts) => element("ul", "", texts.slice(0, 50).map((text) => element("li", "", text)));

function noteMoves(teams) {
  if (teams === shown.teams) return;
  const places = (some) => some.flatMap(({ members }, team) => members.map(([person]) => `${team} ${person}`));
  const before = new Set(places(shown.teams ?? teams));
  const moved = places(teams).filter((place) => !before.has(place));
  Object.assign(shown, { teams, moved: new Set(moved.length <= MOST_MARKED ? moved : []) });
}

/** Cards are made a page at a time. Several words, with commas between them, find each. */
function showCards() {
  const { teams, free } = state.teams;
  const sought = byId("find").value.split(",").map((word) => folded(word.trim())).filter(Boolean);
  const isSought = (text) => sought.some((word) => folded(text).includes(word));
  const isFound = (person) => isSought(person) || isSought(called(person));
  const matching = [...teams.keys()].filter((team) =>
    !sought.length || isSought(teams[team].name) || teams[team].members.some(([person]) => isFound(person)),
  );
  const cards = [];
  let [room, left, round] = [shown.pages * MEMBERS_A_PAGE, matching.length, 0];
  for (const team of matching) {
    if (room <= 0) break;
    if (teams[team].round !== round) cards.push(element("h3", "round", `Round ${(round = teams[team].round)}`));
    cards.push(cardOf(team, isFound));
    [room, left] = [room - Math.max(1, teams[team].members.length), left - 1];
  }
  if (free.length || state.teams.mayBeFree) {
    cards.push(freeCard(sought.length ? free.filter(isFound) : free, isFound));
  }
  fill(byId("teams"), cards.length ? cards : [element("p", "hint", "Nobody of that name was found.")]);
  byId("more").hidden = !left;
  byId("more").textContent = `Show more teams (${number(left)} left)`;
}

function cardOf(team, isFound) {
  const { name, round, members, ...words } = state.teams.teams[team];
  const roles = new Map(members.map(([person]) => [person, []]));
  for (const [person, role] of members) if (role) roles.get(person).push(role);
  const lines = [...roles].map(([person, own]) => lineOf({ person, team }, own.join(", "), isFound));
  const card = teamCard({ name, note: counted(roles.size, "person", "people"), members: lines, words });
  card.setAttribute("aria-label", round ? `${name} of round ${round}` : name);
  card.classList.toggle("locked", isShut(team));
  if (!round) {
    const lock = checkbox(isShut(team), (locked) => act({ action: "lock", team, locked }));
    card.firstChild.append(element("label", "check", named(lock, `Lock ${name}`), "Lock"));
  }
  takeDrops(card, team);
  return card;
}

function freeCard(people, isFound) {
  const lines = people.slice(0, MEMBERS_A_PAGE / 6).map((person) => lineOf({ person, team: null }, "", isFound));
  const note = counted(people.length, "person", "people");
  const more = people.length > lines.length && element("li", "hint", "Search to find the others.");
  const card = teamCard({ name: state.teams.again ? "Everyone" : "In no team", note, members: [...lines, more] });
  card.classList.add("free");
  takeDrops(card, null);
  return card;
}

function lineOf(place, role, isFound) {
  const badge = shown.moved.has(`${place.team} ${place.person}`) && "moved here";
  const line = personLine({ name: called(place.person), role, badge });
  if (place.team !== null && state.teams.lockedPeople.includes(place.person)) {
    line.append(element("span", "role", "locked"));
  }
  line.classList.toggle("found", isFound(place.person));
  makeMovable(line.firstChild, place);
  return line;
}

async function fetchChoices(run) {
  Object.assign(shown, { run, front: null, chooser: null });
  byId("choose").hidden = true;
  const data = run && (await answer("/choices").catch(() => null));
  if (!data || run !== shown.run || data.numbers.length < 2) return;
  byId("choose").hidden = false;
  byId("choices-hint").textContent =
    `No teams are best at everything. Here are ${number(data.numbers.length)} ways to trade one goal for another, ` +
    "each set against the recommended teams.";
  shown.front = frontOf(data);
  shown.chooser = frontChooser(byId("chooser"), shown.front, chooseRow);
  byId("chooser").prepend(byId("alternatives")); // The words come before the chart.
  markChoice(state.teams.solution);
}

function markChoice(solution) {
  if (!shown.chooser || byId("result").hidden) return;
  const row = shown.front.numbers.indexOf(solution);
  const width = byId("chooser").clientWidth;
  if (shown.chooser.width !== width) having(shown.chooser, { width }).draw();
  shown.chooser.mark(row < 0 ? shown.front.recommended : row);
  byId("back").hidden = row === shown.front.recommended && !state.teams.edited;
}

let choosing;

function chooseRow(row) {
  const solution = shown.front.numbers[row];
  shown.chooser.mark(row);
  clearTimeout(choosing);
  if (solution === state.teams.solution && !state.teams.edited) return;
  choosing = setTimeout(() => act({ action: "choose", solution }), CHOICE_DELAY);
}

function offerTeams() {
  byId("summary").append(pageSwitch("Show numbers", "with-numbers"));
  byId("find").oninput = showCards;
  byId("more").onclick = () => {
    shown.pages *= 2;
    showCards();
  };
  byId("back").onclick = () => {
    shown.chooser.resetWeights();
    chooseRow(shown.front.recommended);
  };
  addEventListener("resize", () => markChoice(state.teams?.solution));
}
