// The first part: who was read, the questions, the size, the goals and the rules.

const MOST_PEOPLE_LISTED = 500;
const IMPORTANCE = [["low", "Matters a little"], ["normal", "Matters"], ["high", "Matters a lot"]];
const nameOf = (id) => state.setup.people.find(([own]) => own === id)?.[1] ?? id;
const byName = (people) => [...people].sort((a, b) => a[1].localeCompare(b[1]));

function showSetup(setup) {
  byId("drop").classList.add("small");
  byId("drop-title").textContent = setup.file || state.name;
  byId("drop-text").textContent = "Drop another file to begin anew. This work stays saved.";
  byId("choices-made").hidden = false;
  byId("setup-error").hidden = !setup.error;
  byId("setup-error").textContent = setup.error;
  ifChanged("people", [setup.people, setup.leftOut], () => showPeople(setup));
  ifChanged("columns", [setup.columns, setup.notes, setup.reading], () => showColumns(setup));
  ifChanged("questions", [setup.names, setup.doubts, setup.people], () => showQuestions(setup));
  ifChanged("sizes", setup.teams, () => showSizes(setup.teams));
  ifChanged("goals", setup.goals, () => fill(byId("goals"), setup.goals.map(goalRow)));
  ifChanged("rules", setup.rules, () => fill(byId("rules"), setup.rules.map(ruleRow)));
  byId("goals-hint").textContent = setup.goals.some((goal) => goal.on)
    ? "The teams meet these as well as they can. Untick what does not matter to you."
    : "With no goal, the teams are drawn at random.";
}

function showPeople({ people, leftOut }) {
  byId("people-title").textContent = counted(people.length, "person", "people");
  const more = people.length - MOST_PEOPLE_LISTED;
  fill(byId("people"), [
    ...people.slice(0, MOST_PEOPLE_LISTED).map(([, name]) => element("li", "", name)),
    more > 0 && element("li", "", `and ${number(more)} more`),
  ]);
  byId("left-out-part").hidden = !leftOut.length;
  fill(byId("left-out"), leftOut.slice(0, MOST_PEOPLE_LISTED).map(({ row, label, why }) => {
    const include = button("Include", () => act({ action: "rows", row }), "link");
    const about = element("span", "", `${label} `, element("span", "hint", `row ${row}, ${why}`));
    return element("li", "", about, named(include, `Include row ${row}`));
  }));
  const sorted = byName(people);
  for (const id of ["rule-one", "rule-other"]) offer(byId(id), [["", "Choose…"], ...sorted]);
}

function showColumns({ columns, notes, uses, reading }) {
  byId("columns-part").hidden = byId("new-goal").hidden = !columns.length;
  fill(byId("columns"), columns.map(({ header, holds, shown }) => {
    const reads = element("td", "", holds, !shown && " (kept out of the results)");
    return element("tr", "", having(element("th", "", header), { scope: "row" }), reads);
  }));
  fill(byId("setup-notes"), notes.map((note) => element("li", "", note)));
  const headers = (some) => some.map(({ header }) => [header, header]);
  const answers = columns.filter(({ kind }) => !["id", "name"].includes(kind));
  offer(byId("goal-column"), [["", "Choose…"], ...headers(answers)]);
  offer(byId("goal-use"), Object.entries(uses));
  const countable = answers.filter(({ shown, kind }) => shown && kind !== "bookkeeping");
  offer(byId("rule-answer"), countable.flatMap(({ header, values }) =>
    values.map((value) => [JSON.stringify([header, value]), `${header}: ${value}`]),
  ));
  byId("reading").hidden = !reading;
  if (!reading) return;
  const sheets = reading.sheets.map((sheet) => [sheet, sheet]);
  offer(byId("sheet"), [["", "The first with a table"], ...sheets], reading.sheet ?? "");
  showField("sheet", sheets.length > 1);
  byId("header-row").value = reading.header ?? "";
  offer(byId("id-column"), [["", "Whatever does"], ...headers(columns)]);
}

function showQuestions({ names, doubts }) {
  const unclear = names.filter(({ kind }) => kind !== "guessed");
  const guessed = names.filter(({ kind }) => kind === "guessed");
  byId("questions").hidden = !unclear.length && !doubts.length;
  fill(byId("doubts"), doubts.map((doubt) => doubtRow(doubt, doubts.length)));
  fill(byId("unclear"), unclear.map(nameRow));
  byId("guessed-part").hidden = !guessed.length;
  byId("guessed-title").textContent = `${counted(guessed.length, "name was", "names were")} guessed`;
  fill(byId("guessed"), guessed.map(nameRow));
}

function nameRow({ kind, typed, by, column, alias, candidates, meaning }) {
  const chosen = meaning ?? (kind === "unclear" ? null : (candidates[0] ?? ""));
  const ids = [...new Set([...candidates, chosen].filter(Boolean)), ""];
  const options = ids.map((id, at) => [at, id ? nameOf(id) : "Nobody on the list"]);
  const settle = (at) => at !== "" && act({ action: "name", alias, person: ids[at] });
  const list = chosen === null
    ? dropDown([["", "Choose…"], ...options], "", settle)
    : dropDown(options, ids.indexOf(chosen), settle);
  list.dataset.key = `${alias} ${column}`;
  // Everyone else is listed only on demand, as hundreds of whole lists would be slow to draw.
  list.onfocus = list.onpointerdown = () => {
    list.onfocus = list.onpointerdown = null;
    const others = byName(state.setup.people).filter(([id]) => !ids.includes(id));
    const more = others.map(([id, name]) => new Option(name, ids.push(id) - 1));
    list.append(having(element("optgroup", "", more), { label: "Someone else" }));
  };
  const asked = element("span", "", `${by} wrote `, element("b", "", `“${typed}”`), " ");
  asked.append(element("span", "hint", `under “${column}”`));
  return element("label", "question", asked, list);
}

function doubtRow({ rows: [earlier, later], label }, count) {
  const options = [
    ["", "Choose…"],
    [earlier, `One person: keep row ${later}`],
    [later, `One person: keep row ${earlier}`],
    ["both", count > 1 ? "Two people, like all the others here" : "Two people"],
  ];
  const settle = (row) =>
    row && act({ action: "rows", ...(row !== "both" && { row: Number(row), keep: false }) });
  const asked = element("span", "", element("b", "", label), ` is in rows ${earlier} and ${later}`);
  return element("label", "question", asked, dropDown(options, "", settle));
}

function showSizes({ plan, size, spare, within, sections, rounds }) {
  byId("plan").textContent = plan;
  byId("sizes-fixed").hidden = size !== null;
  for (const [id, value] of Object.entries({ size, spare, rounds })) {
    showField(id, value !== null);
    byId(id).value = value === "alone" ? "split" : value;
  }
  showField("within", sections.length);
  offer(byId("within"), [["", "The whole list"], ...sections.map((each) => [each, each])], within);
}

function goalRow({ about, does, use, uses, on, importance, times }, goal) {
  const change = (keys) => act({ action: "goal", goal, ...keys });
  const box = named(checkbox(on, (on) => change({ on })), `${about}: ${does}`, `goal ${goal}`);
  const options = uses.map((each) => [each, state.setup.uses[each]]);
  const what = use && dropDown(options, use, (use) => change({ use }), "use");
  const weight = dropDown(IMPORTANCE, importance, (importance) => change({ importance }));
  const shared = having(element("input"), { type: "number", min: 1, value: times, required: true });
  shared.onchange = () => shared.reportValidity() && change({ times: shared.valueAsNumber });
  shared.dataset.key = `times ${goal}`;
  for (const control of [what, weight, shared]) if (control) control.disabled = !on;
  return element(
    "li",
    on ? "" : "off",
    element("label", "check", box, about),
    use ? named(what, `What to do with ${about}`, `use ${goal}`) : element("span", "use", does),
    named(weight, `How much ${about} matters`, `importance ${goal}`),
    times !== null && element("label", "times", "Times that a team should have in common", shared),
  );
}

function ruleRow(words, rule) {
  const remove = button("Remove", () => act({ action: "remove rule", rule }), "link");
  return element("li", "", element("span", "", words), named(remove, `Remove the rule: ${words}`));
}

function showRuleFields() {
  const counts = byId("rule-kind").value.startsWith("at_");
  for (const id of ["rule-one", "rule-other"]) showField(id, !counts);
  for (const id of ["rule-number", "rule-answer"]) showField(id, counts);
}

function offerSetup() {
  for (const key of ["size", "rounds", "spare", "within"]) {
    const control = byId(key);
    const value = () => (control.type === "number" ? control.valueAsNumber : control.value);
    control.onchange = () => control.reportValidity() && act({ action: "teams", [key]: value() });
  }
  byId("goal-column").required = true;
  onSubmit("new-goal", () =>
    act({ action: "goal", column: byId("goal-column").value, use: byId("goal-use").value }),
  );
  byId("rule-kind").onchange = showRuleFields;
  showRuleFields();
  onSubmit("new-rule", () => {
    const [column, value] = JSON.parse(byId("rule-answer").value || '["", ""]');
    const people = [byId("rule-one").value, byId("rule-other").value];
    const number = byId("rule-number").valueAsNumber || 0;
    act({ action: "rule", kind: byId("rule-kind").value, people, column, value, number });
  });
  onSubmit("read-again", () => {
    const [sheet, id] = [byId("sheet").value || null, byId("id-column").value || null];
    act({ action: "read", sheet, id, header: byId("header-row").valueAsNumber });
  });
}
