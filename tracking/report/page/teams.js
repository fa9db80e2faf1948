// The solution that is shown: its words, values, remarks, moves and teams. Cards are made a page at a time.

const MOST_MOVES_LISTED = 200;
const MEMBERS_A_PAGE = matchMedia("(max-width: 899px)").matches ? 60 : 240;
const COLUMNS_ON_A_CARD = 3;
// Surveys begin with when they were answered, which would take up all the room on a card.
const TIMESTAMP = /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]\d\d?:\d\d/;
const view = { row: null, words: null, teams: [], scores: [], changes: [], badges: new Map(), formerly: [], pages: 1 };
let recommendedTeams;

function showSolution(row) {
  view.row = row;
  const other = row !== data.recommended;
  const what = staffing ? "teams" : "solution";
  const best = data.violations[row] > 0 ? "Best attempt" : `Recommended ${what}`;
  byId("summary").classList.toggle("other", other);
  byId("title").textContent = other ? `Alternative ${what}` : best;
  byId("which").textContent =
    front.rows.length > 1
      ? `Solution ${data.numbers[row]} of ${number(data.numbers.length)}`
      : "The only solution kept";
  byId("reason").hidden = other;
  byId("other").hidden = !other;
  view.words = wordsOf(row);
  const [told, trade] = [view.words?.goals.length > 0, other && front.tradeOf(row)];
  fill(byId("trade"), [trade && tradeList(trade)]);
  fill(byId("goals"), [told && goalList(view.words, front.objectives)]);
  const tile = (each) => valueTile(each, each.values[row], each.values[data.recommended]);
  fill(byId("values"), front.objectives.map(tile));
  byId("values").classList.toggle("numbers", told);
  showRemarks(row);
  if (staffing) showStaffing(row);
  else fill(byId("variables"), data.variableNames.map((name, at) => pair(name, variable(row, at))));
}

function variable(row, at) {
  const value = data.solutions[row][at];
  return typeof value === "number" ? number(value, 6) : value;
}

function showRemarks(row) {
  const remarks = staffing ? data.solutions[row].remarks.map((at) => staffing.remarks[at]) : [];
  const broken = data.violations[row] > 0;
  const amount = element("span", staffing ? "numbers" : "", ` (violation ${number(data.violations[row])})`);
  byId("remarks").hidden = !broken && !remarks.length;
  byId("remarks").classList.toggle("calm", !broken);
  fill(byId("remarks"), [
    element("b", "", broken ? [`Not every ${staffing ? "rule" : "constraint"} is met`, amount] : "Take note"),
    element("ul", "", remarks.map((remark) => element("li", "", remark))),
  ]);
}

function showStaffing(row) {
  recommendedTeams ??= teamsOf(data.recommended);
  view.teams = teamsOf(row);
  view.scores = unpack(data.solutions[row].scores, Float32Array);
  Object.assign(view, compareTeams(recommendedTeams, view.teams));
  const moves = view.changes;
  view.badges = new Map(moves.map(({ person, team, badge }) => [`${person} ${team}`, badge]));
  const listed = moves.slice(0, MOST_MOVES_LISTED).map(({ person, story }) =>
    element("li", "", `${nameOf(person)} `, element("span", "", story)),
  );
  if (moves.length > listed.length) {
    listed.push(element("li", "hint", `and ${number(moves.length - listed.length)} more`));
  }
  byId("change").textContent = `Against the recommendation, ${movers(moves)}.`;
  byId("moves").hidden = !moves.length;
  fill(byId("moves").lastChild, listed);
  showCards();
}

const movers = (moves) =>
  moves.length ? counted(headcount(moves), "person moves", "people move") : "nobody moves";
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const headcount = (members) => new Set(members.map((member) => member.person)).size;

function showCards(everything = false) {
  const sought = everything ? "" : folded(byId("find").value.trim());
  const isSought = (text) => sought !== "" && folded(text).includes(sought);
  const isFound = (person) => isSought(staffing.ids[person]) || isSought(nameOf(person));
  const matches = (team) =>
    isSought(staffing.teamNames[team]) ||
    view.teams[team].some(({ person }) => isFound(person));
  // A remark names the teams that did not run.
  const running = [...view.teams.keys()].filter((team) => view.teams[team].length);
  const teams = running.filter((team) => !sought || matches(team));
  const cards = [];
  let shown = 0;
  let room = everything ? Infinity : view.pages * MEMBERS_A_PAGE;
  for (const team of teams) {
    if (room <= 0) break;
    if (hasRounds && (!shown || roundOf(team) !== roundOf(teams[shown - 1]))) {
      cards.push(element("h3", "round", `Round ${roundOf(team)}`));
    }
    cards.push(cardOf(team, isFound));
    shown += 1;
    room -= view.teams[team].length;
  }
  fill(byId("teams"), cards);
  const rounds = hasRounds ? ` over ${counted(staffing.teamRounds.at(-1), "round", "rounds")}` : "";
  const all = counted(running.length, "team", "teams") + rounds;
  byId("count").textContent = sought
    ? `${number(teams.length)} of ${all}`
    : `${counted(headcount(view.teams.flat()), "person", "people")} in ${all}`;
  byId("more").hidden = shown === teams.length;
  byId("more").textContent = `Show more teams (${number(teams.length - shown)} left)`;
}

function cardOf(team, isFound) {
  const members = view.teams[team];
  const former = view.formerly[team];
  const size = counted(headcount(members), "person", "people");
  const first = team * staffing.scoreNames.length;
  const scores = staffing.scoreNames.map((name, at) => [name, view.scores[first + at]]);
  return teamCard({
    name: staffing.teamNames[team],
    note: former === team ? size : `was ${staffing.teamNames[former]}`,
    members: members.map((member) => lineOf(member, team, isFound)),
    words: view.words?.teams[team],
    scores: scores.filter(([, score]) => !Number.isNaN(score)),
  });
}

function lineOf({ person, role }, team, isFound) {
  const name = nameOf(person);
  const shown = document.body.classList.contains("with-answers") ? staffing.columns : [];
  const known = shown.filter(([, cells]) => cells[person] && cells[person] !== name);
  const telling = known.filter(([, cells]) => !TIMESTAMP.test(cells[person]));
  const about = telling.slice(0, COLUMNS_ON_A_CARD).map(([header, cells]) =>
    Number.isNaN(Number(cells[person])) ? cells[person] : `${header} ${cells[person]}`,
  );
  const badge = view.badges.get(`${person} ${team}`);
  const line = personLine({ name, role, badge, about: about.join(" · ") });
  line.classList.toggle("found", isFound(person));
  line.title = known.slice(0, 20).map(([header, cells]) => `${header}: ${cells[person]}`).join("\n");
  return line;
}
