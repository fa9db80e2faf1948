// A solution as the CSV that tracking/spreadsheets.py would write for it.

const FORMULA = /^'*[=+\-@\t\r]/;
const NEGATIVE_NUMBER = /^-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$/;

function csvCell(value) {
  let text = String(value);
  if (FORMULA.test(text) && !NEGATIVE_NUMBER.test(text)) text = `'${text}`;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvRows(row) {
  if (!staffing) {
    return [["solution", ...data.variableNames], [data.numbers[row], ...data.solutions[row]]];
  }
  const seats = teamsOf(row).flatMap((members, team) =>
    members.map(({ person, role }) => [
      ...(hasRounds ? [roundOf(team)] : []),
      staffing.teamNames[team],
      staffing.ids[person],
      role,
      ...staffing.columns.map(([, cells]) => cells[person]),
    ]),
  );
  const ours = [...(hasRounds ? ["round"] : []), "team", "person", "role"];
  return [[...ours, ...staffing.columns.map(([name]) => name)], ...seats];
}

function download(row) {
  const text = csvRows(row).map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("");
  const link = element("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv;charset=utf-8" }));
  link.download = `${staffing ? "teams" : "solution"}-${data.numbers[row]}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
