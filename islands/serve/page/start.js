// Which part is shown, the search's progress, and the start of the page.

const POLL_DELAY = 150; // milliseconds
const MOST_BYTES = 20_000_000;
let part = "setup";
let watching = false;

/** Takes in what the server has sent, and draws it. `anew` also redraws what has not changed. */
function showState(news, anew = false) {
  const hadTeams = Boolean(state.teams);
  state = { ...state, ...news };
  byId("loading").hidden = true;
  if (anew) drawn.clear();
  else showProblem(state.failure);
  if (state.revision === null) return showPart("setup");
  document.title = `${state.name} · team-islands`;
  byId("name").textContent = state.name;
  byId("saved").textContent = `Every change is saved as you make it, in ${state.folder}`;
  for (const id of ["parts", "main-actions", "saved"]) byId(id).hidden = false;
  byId("download").hidden = byId("to-teams").disabled = byId("to-hand-out").disabled = !state.teams;
  showPart(!state.teams ? "setup" : hadTeams ? part : "result");
  showLastChange();
  showProgress(state.forming);
  if (state.forming && !watching) watchSearch();
}

function showPart(which) {
  part = which;
  byId("setup").hidden = part !== "setup";
  byId("result").hidden = part !== "result";
  byId("to-setup").setAttribute("aria-current", part === "setup");
  byId("to-teams").setAttribute("aria-current", part === "result");
  byId("form").classList.toggle("primary", part === "setup");
  byId("download").classList.toggle("primary", part === "result");
  keepingFocus(() => {
    if (part === "result") showTeams(state.teams);
    else if (state.setup) showSetup(state.setup);
  });
}

function showLastChange() {
  byId("done").hidden = Boolean(state.forming) || !(state.canUndo || state.teams);
  byId("undo").hidden = !state.canUndo;
  const what = element("p", "", element("b", "", state.what));
  fill(byId("effect"), [what, ...(state.effect ? effectLines(state.effect) : [])]);
}

function showProgress(progress) {
  byId("progress").hidden = !progress;
  byId("work").inert = byId("form").disabled = byId("download").disabled = Boolean(progress);
  if (!progress) return;
  const { seconds, limit, found, stopping } = progress;
  if (limit && seconds !== null) byId("bar").value = Math.min(seconds / limit, 0.97);
  else byId("bar").removeAttribute("value");
  const sofar = `${counted(found, "good way", "good ways")} to make teams so far. Stopping keeps the best.`;
  byId("progress-text").textContent = stopping
    ? "Stopping…"
    : seconds === null
      ? "Getting ready. The very first time, this can take a few minutes."
      : `${counted(Math.floor(seconds), "second", "seconds")}. ${found ? sofar : ""}`;
}

async function watchSearch() {
  watching = true;
  scrollTo(0, 0);
  byId("stop").focus();
  try {
    for (let progress; (progress = await answer("/progress")); ) {
      showProgress(progress);
      await new Promise((done) => setTimeout(done, POLL_DELAY));
    }
    const news = await answer("/state");
    if (news.teams && !news.failure) part = "result";
    watching = false;
    showState(news);
    byId(part === "result" ? "title" : "form").focus({ preventScroll: true });
  } catch (error) {
    watching = false;
    showProblem(error.message);
  }
}

function form(close) {
  // A size that cannot be used has not been saved, so the teams would not be of that size.
  if (part === "setup" && !byId("size").closest("label").hidden && !byId("size").reportValidity()) return;
  act({ action: "form", thorough: byId("effort").value === "thorough", close });
}

function takeFile(file) {
  if (!file) return;
  if (file.size > MOST_BYTES) return showProblem("The file is larger than 20 MB, which is more than this page takes.");
  inTurn(async () => {
    byId("drop-title").textContent = `Reading ${file.name}…`;
    try {
      showState(await answer("/table", { name: file.name }, file));
    } finally {
      if (!state.setup) byId("drop-title").textContent = "Drop your class list here";
      byId("file").value = "";
    }
  });
}

function offerFiles() {
  byId("file").onchange = () => takeFile(byId("file").files[0]);
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files") || event.target.id === "accounts") return;
      event.preventDefault(); // Or the browser would leave the page to show the file.
      byId("drop").classList.toggle("over", type === "dragover");
      if (type === "drop") takeFile(event.dataTransfer.files[0]);
    });
  }
  byId("course-options").ontoggle = () => {
    if (byId("accounts")) return;
    const input = having(element("input"), { type: "file", id: "accounts" });
    const label = "The list from Canvas or Moodle, if your file has no logins";
    byId("accounts-place").append(element("label", "", label, input));
  };
  byId("download").dataset.kind = "csv";
  for (const each of document.querySelectorAll("[data-kind]")) {
    each.onclick = () => inTurn(() => saveFile(each.dataset.kind));
  }
}

offerFiles();
offerSetup();
offerTeams();
offerEditing();
for (const [id, which] of [["to-setup", "setup"], ["to-teams", "result"]]) {
  byId(id).onclick = () => {
    showPart(which);
    scrollTo(0, 0);
  };
}
byId("to-hand-out").onclick = () => {
  showPart("result");
  byId("hand-out").scrollIntoView();
  byId("hand-out-title").focus();
};
byId("form").onclick = () => form(false);
byId("again").onclick = () => form(byId("close").checked);
byId("stop").onclick = () => request("/action", {}, { action: "stop" }).catch(() => {});
byId("undo").onclick = () => act({ action: "undo" });
addEventListener("keydown", (event) => {
  const typing = event.target.matches?.("input:not([type=checkbox], [type=range])");
  if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || event.shiftKey || typing) return;
  if (state.canUndo && !document.querySelector("dialog[open]")) act({ action: "undo" });
});
inTurn(async () => showState(await answer("/state")));
