// The page's data, and small tools. Text only ever enters the page as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const staffing = data.staffing;
const keptRows = Object.keys(data.solutions).map(Number);
const hasRounds = Boolean(staffing?.teamRounds.length);
const roundOf = (team) => staffing.teamRounds[team] ?? 0;
const byId = (id) => document.getElementById(id);

/** An element; children are elements or text, and those that are false or "" are left out. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  for (const child of children.flat()) if (child) made.append(child);
  return made;
}

function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) if (child) parent.append(child);
}

const formats = new Map();

/** A number to so many significant digits, but with all of its whole part. */
function number(value, digits = 5) {
  if (value === null || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-6)) return value.toExponential(2);
  const shown = Math.max(digits, Math.floor(Math.log10(size)) + 1);
  if (!formats.has(shown)) {
    formats.set(shown, new Intl.NumberFormat("en", { maximumSignificantDigits: shown }));
  }
  return formats.get(shown).format(value + 0).replace("-", "−");
}

const counted = (count, one, many) => `${number(count)} ${count === 1 ? one : many}`;
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

function extent(values) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return [0, 0];
  return [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
}

/** A scale's domain over these ends with a margin, which has a width even if they are equal. */
function padded([from, to], share) {
  const margin = (to - from || Math.abs(from) || 1) * share;
  return [from - margin, to + margin];
}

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

for (const objective of data.objectives) {
  const [low, high] = extent(objective.values);
  [objective.worst, objective.best] = objective.maximise ? [low, high] : [high, low];
  objective.direction = objective.maximise ? "higher is better" : "lower is better";
}
