// Speaking to the server. Requests go one at a time, in the order in which the user acted.

const token = new URLSearchParams(location.search).get("token");
const NO_SERVER =
  "The page has lost touch with the program. Your work is saved: start islands serve again.";
let state = { revision: null };
let queue = Promise.resolve();

/** The response, or else an error whose message is for the user. */
async function request(path, parameters = {}, body = undefined) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const response = await fetch(`${path}?${new URLSearchParams({ token, ...parameters })}`, {
    method: body === undefined ? "GET" : "POST",
    headers: { "Content-Type": isJson ? "application/json" : "application/octet-stream" },
    body: isJson ? JSON.stringify(body) : body,
  }).catch(() => Promise.reject(new Error(NO_SERVER)));
  if (response.ok) return response;
  throw Object.assign(new Error(await response.text()), { status: response.status });
}

const answer = async (...asked) => (await request(...asked)).json();

/** Does the work after all that was asked before it. Gives whether it succeeded. */
function inTurn(work, complain = showProblem) {
  queue = queue.then(async () => {
    try {
      await work();
      return true;
    } catch (error) {
      if (error.status === 409) await answer("/state").then(showState, () => {});
      else showState({}, true); // The controls go back to what was saved.
      complain(error.message);
      return false;
    }
  });
  return queue;
}

function act(action, complain) {
  return inTurn(async () => {
    showState(await answer("/action", { revision: state.revision }, action));
  }, complain);
}

function showProblem(message) {
  const dismiss = button("Dismiss", () => showProblem(null));
  fill(byId("problem"), message ? [element("span", "", message), dismiss] : []);
}

async function saveFile(kind) {
  const round = byId("only-round").value;
  const options = { course: byId("course").value, ...(round && { round }) };
  const accounts = byId("accounts")?.files[0];
  const response = await request(`/download/${kind}`, options, accounts).catch((error) => {
    if (/^(canvas|moodle)/.test(kind)) byId("course-options").open = true; // What it lacks goes there.
    throw error;
  });
  const link = element("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = response.headers.get("Content-Disposition").split('"')[1];
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  showProblem(null);
  const notes = JSON.parse(response.headers.get("X-Notes"));
  fill(byId("download-notes"), notes.map((note) => element("li", "", note)));
  if (notes.length) byId("download-notes").scrollIntoView({ block: "nearest" });
}
