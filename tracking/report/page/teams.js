// The solution that is shown: its values, remarks, moves and teams. Cards are made a page at a time.

const MOST_MOVES_LISTED = 200;
const MEMBERS_A_PAGE = matchMedia("(max-width: 899px)").matches ? 60 : 240;
const COLUMNS_ON_A_CARD = 3;
// Surveys begin with when they were answered, which would take up all the room on a card.
const TIMESTAMP = /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]\d\d?:\d\d/;
const view = { row: null, teams: [], scores: [], changes: [], badges: new Map(), formerly: [], pages: 1 };
let recommendedTeams;

function showSolution(row) {
  view.row = row;
  const other = row !== data.recommended;
  const what = staffing ? "teams" : "solution";
  const best = data.violations[row] > 0 ? "Best attempt" : `Recommended ${what}`;
  byId("summary").classList.toggle("other", other);
  byId("title").textContent = other ? `Alternative ${what}` : best;
  byId("which").textContent =
    keptRows.length > 1
      ? `Solution ${data.numbers[row]} of ${number(data.numbers.length)}`
      : "The only solution kept";
  byId("reason").hidden = other;
  byId("other").hidden = !other;
  fill(byId("values"), data.objectives.map((objective) => valueTile(objective, row)));
  showRemarks(row);
  if (staffing) showStaffing(row);
  else fill(byId("variables"), data.variableNames.map((name, at) => pair(name, variable(row, at))));
}

const pair = (name, value) => element("div", "", element("dt", "", name), element("dd", "", value));

function variable(row, at) {
  const value = data.solutions[row][at];
  return typeof value === "number" ? number(value, 6) : value;
}

function valueTile({ name, priority, values, maximise, best, worst, direction }, row) {
  const [value, usual] = [values[row], values[data.recommended]];
  const label = priority ? `${name} · priority ${priority}` : name;
  const tile = element("div", "", element("dt", "", label), element("dd", "value", number(value)));
  if (best !== worst && value !== null) {
    const bar = element("i");
    bar.style.width = `${(100 * (value - worst)) / (best - worst)}%`;
    tile.append(element("dd", "meter", bar));
    tile.title = `From ${number(worst)} to ${number(best)} among these solutions; ${direction}`;
  }
  if (value === usual || value === null || usual === null) {
    const standing = value === best ? "the best found" : `best found: ${number(best)}`;
    tile.append(element("dd", "hint", best === worst ? direction : standing));
  } else {
    const verdict = value > usual === maximise ? "better" : "worse";
    tile.append(element("dd", `hint ${verdict}`, `${number(Math.abs(value - usual), 3)} ${verdict}`));
  }
  return tile;
}

function showRemarks(row) {
  const remarks = staffing ? data.solutions[row].remarks.map((at) => staffing.remarks[at]) : [];
  const broken = data.violations[row] > 0;
  const amount = `violation ${number(data.violations[row])}`;
  byId("remarks").hidden = !broken && !remarks.length;
  byId("remarks").classList.toggle("calm", !broken);
  fill(byId("remarks"), [
    element("b", "", broken ? `Not every ${staffing ? "rule" : "constraint"} is met (${amount})` : "Take note"),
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
    element("li", "", `${staffing.ids[person]} `, element("span", "", story)),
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
  const matches = (team) =>
    isSought(staffing.teamNames[team]) ||
    view.teams[team].some(({ person }) => isSought(staffing.ids[person]));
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
    cards.push(teamCard(team, isSought));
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

function teamCard(team, isSought) {
  const members = view.teams[team];
  const former = view.formerly[team];
  const size = counted(headcount(members), "person", "people");
  const scores = staffing.scoreNames.map((name, at) => {
    const score = view.scores[team * staffing.scoreNames.length + at];
    return !Number.isNaN(score) && pair(name, number(score, 3));
  });
  const heading = element(
    "div",
    "heading",
    element("h3", "", staffing.teamNames[team]),
    element("span", "hint", former === team ? size : `was ${staffing.teamNames[former]}`),
  );
  const lines = members.map((member) => memberLine(member, team, isSought));
  return element("article", "team", heading, element("ul", "", lines), element("dl", "scores", scores));
}

function memberLine({ person, role }, team, isSought) {
  const id = staffing.ids[person];
  const badge = view.badges.get(`${person} ${team}`);
  const known = staffing.columns.filter(([, cells]) => cells[person] && cells[person] !== id);
  const telling = known.filter(([, cells]) => !TIMESTAMP.test(cells[person]));
  const about = telling.slice(0, COLUMNS_ON_A_CARD).map(([name, cells]) =>
    Number.isNaN(Number(cells[person])) ? cells[person] : `${name} ${cells[person]}`,
  );
  const line = element(
    "li",
    [badge && "moved", isSought(id) && "found"].filter(Boolean).join(" "),
    element("span", "person", id),
    role && element("span", "role", role),
    badge && element("span", "from", badge),
    about.length > 0 && element("span", "about", about.join(" · ")),
  );
  line.title = known.slice(0, 20).map(([name, cells]) => `${name}: ${cells[person]}`).join("\n");
  return line;
}
