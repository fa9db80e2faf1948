// Shows the words that Python gave: goals, trades and team cards. Nothing is worked out here.
// Whatever has the class "numbers" or "answers" is hidden until a `pageSwitch` shows it.

/** The sentences of `words.goals` by objective, each beside random teams. */
function goalList({ goals, counting }, objectives = []) {
  const names = [...new Set(goals.map((goal) => goal.objective))];
  const groups = names.map((name) => {
    const priority = objectives.find((objective) => objective.name === name)?.priority;
    const lines = goals.filter((goal) => goal.objective === name).map(({ sentence, random }) =>
      element(
        "dd",
        "",
        element("span", "sentence", sentence),
        random && element("span", "hint", ` Random teams: ${random}`),
      ),
    );
    return element("div", "", element("dt", "", priority ? `${name} · priority ${priority}` : name), lines);
  });
  return element("div", "", element("dl", "goals", groups), counting && element("p", "hint", counting));
}

/** What a trade gains and costs, as at most `most` phrases of each. It may stand in a button. */
function tradeList({ gains, costs }, most = Infinity) {
  function lines(phrases, className, label) {
    const rest = phrases.length > most && " …";
    return phrases.slice(0, most).map((phrase, at) =>
      element("span", className, element("b", "", `${label} `), phrase, at === most - 1 && rest),
    );
  }
  return element("span", "trade", lines(gains, "gain", "Gain"), lines(costs, "cost", "Cost"));
}

/** One objective's number, with how it stands against `usual` and within the front. */
function valueTile({ name, priority, maximise, best, worst, direction }, value, usual) {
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

/**
 * A team's card. `members` are list items, such as `personLine` gives; `words` is the team's entry
 * in `words.teams`; `scores` are pairs of a name and a number; `note` stands beside the name.
 */
function teamCard({ name, note, members, words, scores = [] }) {
  const heading = element("div", "heading", element("h3", "", name), element("span", "hint", note));
  const said = [
    words?.times && element("p", "times", element("b", "", "Can meet "), words.times),
    ...(words?.short ?? []).map((sentence) => element("p", "short", sentence)),
  ];
  const figures = scores.map(([label, score]) => pair(label, number(score, 3)));
  return element(
    "article",
    "team",
    heading,
    element("ul", "", members),
    said.some(Boolean) && element("div", "said", said),
    figures.length > 0 && element("dl", "scores numbers", figures),
  );
}

/** A member on a card. `badge` marks a move, and `about` is a few of their answers. */
function personLine({ name, role, badge, about }) {
  return element(
    "li",
    badge ? "moved" : "",
    element("span", "person", name),
    role && element("span", "role", role),
    badge && element("span", "from", badge),
    about && element("span", "about answers", about),
  );
}
