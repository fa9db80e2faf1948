// The report's data, and how one solution is unpacked from it.

const data = JSON.parse(byId("data").textContent);
const staffing = data.staffing;
const front = frontOf(data);
const hasRounds = Boolean(staffing?.teamRounds.length);
const roundOf = (team) => staffing.teamRounds[team] ?? 0;
const nameOf = (person) => staffing.names[person] || staffing.ids[person];

function unpack(text, ArrayType) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new ArrayType(bytes.buffer);
}

/** By team, the `{person, role}` of each filled seat, in the order of teams.csv. */
function teamsOf(row) {
  const teams = staffing.teamNames.map(() => []);
  const seats = unpack(data.solutions[row].seats, staffing.seatBytes === 2 ? Uint16Array : Uint32Array);
  seats.forEach((holder, seat) => {
    if (!holder) return;
    teams[staffing.seatTeam[seat]].push({ person: holder - 1, role: staffing.seatRoles[seat] });
  });
  const rank = (member) => (member.role ? -1 : member.person);
  for (const members of teams) members.sort((a, b) => rank(a) - rank(b));
  return teams;
}

/** A solution's words in the form that Python gave them, or null if it has none. */
function wordsOf(row) {
  if (!data.words) return null;
  const { texts, cards, goals, counting } = data.words;
  const own = data.solutions[row].words;
  const card = ([times, ...short]) => ({ times: texts[times], short: short.map((at) => texts[at]) });
  return {
    goals: own.goals.map((text, at) => ({ ...goals[at], sentence: texts[text] })),
    counting,
    teams: Array.from(unpack(own.cards, Uint32Array), (at) => card(cards[at])),
  };
}
