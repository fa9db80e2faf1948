// Who moves between two solutions. Teams that differ in name only are first paired up so that
// as many people as possible stay: a team that merely got another number has not changed.

/**
 * A matching of greatest weight, by shortest augmenting paths over the edges that exist.
 * `weights[row]` maps columns to weights. Gives each row's column, or -1.
 */
function bestMatching(weights) {
  const size = weights.length;
  // Column `size + row` stands for leaving the row alone, so that a path always ends.
  const edges = weights.map((own, row) => [...own, [size + row, 0]]);
  const rowPrice = new Float64Array(size);
  const columnPrice = new Float64Array(2 * size);
  const columnOf = new Int32Array(size).fill(-1);
  const rowOf = new Int32Array(2 * size).fill(-1);
  const reachedFrom = new Int32Array(2 * size);

  /** Dijkstra from a row to the nearest free column; `settled` holds the distances on the way. */
  function search(start) {
    const open = new Map();
    const settled = new Map();
    for (let row = start, length = 0; ; ) {
      for (const [column, weight] of edges[row]) {
        const distance = length - weight - rowPrice[row] - columnPrice[column];
        if (!settled.has(column) && distance < (open.get(column) ?? Infinity)) {
          open.set(column, distance);
          reachedFrom[column] = row;
        }
      }
      let nearest = -1;
      length = Infinity;
      open.forEach((distance, column) => {
        if (distance < length || (distance === length && rowOf[column] < 0)) {
          nearest = column;
          length = distance;
        }
      });
      if (rowOf[nearest] < 0) return { free: nearest, length, settled };
      open.delete(nearest);
      settled.set(nearest, length);
      row = rowOf[nearest];
    }
  }

  for (let start = 0; start < size; start++) {
    const { free, length, settled } = search(start);
    rowPrice[start] += length;
    for (const [column, distance] of settled) {
      rowPrice[rowOf[column]] += length - distance;
      columnPrice[column] -= length - distance;
    }
    for (let column = free; column >= 0; ) {
      const row = reachedFrom[column];
      rowOf[column] = row;
      [column, columnOf[row]] = [columnOf[row], column];
    }
  }
  return Array.from(columnOf, (column) => (column < size ? column : -1));
}

/** By person and round: the person, and by each of their teams in it, their roles. */
function placesOf(teams) {
  const places = new Map();
  teams.forEach((members, team) => {
    for (const { person, role } of members) {
      const key = `${person} ${roundOf(team)}`;
      if (!places.has(key)) places.set(key, { person, roles: new Map() });
      const { roles } = places.get(key);
      roles.set(team, [...new Set(roles.get(team)).add(role)].sort());
    }
  });
  return places;
}

/** For each team of `before`, the team of `after` that it is paired with. */
function successors(before, after) {
  const kinds = staffing.teamKinds;
  // A person who stays outweighs all teams that keep their name, which only breaks ties.
  const weights = kinds.map((_, team) => new Map([[team, 1]]));
  for (const [key, { roles }] of before) {
    for (const team of roles.keys()) {
      for (const now of after.get(key)?.roles.keys() ?? []) {
        if (kinds[now] !== kinds[team]) continue;
        weights[team].set(now, (weights[team].get(now) ?? 0) + kinds.length + 1);
      }
    }
  }
  const matching = bestMatching(weights);
  const taken = new Set(matching);
  const spare = new Map(kinds.map((kind) => [kind, []]));
  kinds.forEach((kind, team) => taken.has(team) || spare.get(kind).push(team));
  return matching.map((now, team) => (now < 0 ? spare.get(kinds[team]).shift() : now));
}

/**
 * `changes` lists `{person, team, badge, story}` for each move, naming the old team as `before` does;
 * `formerly` gives, for each team of `after`, the team of `before` that it is paired with.
 */
function compareTeams(teamsBefore, teamsAfter) {
  const [before, after] = [placesOf(teamsBefore), placesOf(teamsAfter)];
  const next = successors(before, after);
  const names = staffing.teamNames;
  const formerly = [];
  next.forEach((now, team) => (formerly[now] = team));
  const changes = [];
  for (const [key, { person }] of new Map([...after, ...before])) {
    const [then, now] = [before, after].map((places) => places.get(key)?.roles ?? new Map());
    const left = [...then.keys()].filter((team) => !now.has(next[team]));
    const round = roundOf([...then.keys(), ...now.keys()][0]);
    const note = (team, badge, story) =>
      changes.push({ person, team, badge, story: hasRounds ? `${story}, in round ${round}` : story });
    for (const [team, roles] of now) {
      const to = names[team] + (formerly[team] === team ? "" : ` (was ${names[formerly[team]]})`);
      const [oldRole, newRole] = [then.get(formerly[team])?.join(", "), roles.join(", ")];
      if (oldRole === undefined && left.length) {
        const from = names[left.shift()];
        note(team, `from ${from}`, `${from} → ${to}`);
      } else if (oldRole === undefined) {
        note(team, "new", `joins ${to}`);
      } else if (oldRole !== newRole) {
        note(team, "new role", `${oldRole} → ${newRole} in ${to}`);
      }
    }
    for (const team of left) note(undefined, undefined, `leaves ${names[team]}`);
  }
  return { changes, formerly };
}
