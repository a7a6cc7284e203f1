// Talks to the server, and shows what it says. Panels come as HTML that the server has escaped.
const POLL = 1000, JOB_POLL = 400; // milliseconds
const OPENING_DAYS = 5;
let state = { version: -1, turn: -1, plan: -1, edits: [] };
let waiting = null; // a state that arrived during a drag, shown when the drag ends
let isActing = false, isCutOff = false;

const isBusy = () => isActing || state.job?.kind === "reading";

function say({ title, tone, lines = [], orders: named = [] }) {
  const names = named.flatMap(([heading, some, more]) => [
    made("b", {}, `${heading}:`), ...some.map((name) => made("button", { className: "order" }, name)), more ? `and ${more} more ` : "",
  ]);
  element("status").className = tone;
  element("message").replaceChildren(made("div", {}, made("b", {}, title), ...names), ...lines.map((text) => made("div", {}, text)));
}

const refuse = (cause) => say({ title: "That cannot be done. The plan stands.", tone: "refused", lines: [cause] });

function showJob(job) {
  element("job").hidden = element("stop").hidden = !job;
  element("improve").hidden = Boolean(job);
  if (!job) return;
  element("job-text").textContent = `${job.text}…`;
  const [[, first] = [0, 0]] = job.course, [seconds, last] = job.course.at(-1) ?? [0, 0];
  element("course").parentElement.style.display = last < first ? "" : "none";
  if (last >= first) return;
  element("job-text").textContent += ` ${(100 * (first - last) / Math.abs(first)).toFixed(1)}% better so far`;
  element("course").setAttribute("points", job.course.map(([at, value]) => `${(100 * at) / seconds},${(30 * (first - value)) / (first - last)}`).join(" "));
}

function showState(next) {
  if (next.version < state.version) return; // a newer state is already shown
  if (next.plan !== state.plan && held && !held.isDropped) return void (waiting = next);
  const isNews = next.version > state.version || isCutOff, isFirst = !data, isNewPlan = next.plan !== state.plan;
  [state, isCutOff] = [next, false];
  showJob(state.job);
  if (isNewPlan) {
    held = null;
    showPlan(state.chart);
    if (isFirst && shifts.length) show(earliest(), Math.min(view.to - view.from, OPENING_DAYS * data.dayLength));
    fillForms(state.names);
    element("since").textContent = `Plan from ${state.since}`;
    element("figures").replaceChildren(...state.figures.map(([name, text]) => made("div", {}, made("dt", {}, name), made("dd", {}, text))));
    element("notes").replaceChildren(...state.notes.map((text) => made("p", {}, text)));
    fetchPanels();
    if (isFirst) restoreControls();
  }
  if (!isNews) return;
  say(state.message);
  for (const way of ["undo", "redo"]) Object.assign(element(way), { disabled: !state[way], title: state[way] });
  listEdits(element("edits"), () => true);
  element("clear").hidden = !state.edits.some((edit) => edit.lapsed);
  element("tab-edits").lastChild.textContent = state.edits.length || "";
  element("quote").textContent = state.quote.join("\n");
}

function showWaitingPlan() {
  const next = waiting;
  waiting = null;
  if (next) showState(next);
}

async function fetchPanels() {
  const found = await fetch("panels").then((response) => response.json()).catch(() => ({}));
  if (found.plan !== state.plan) return;
  const period = element("load-by")?.value;
  for (const [name, html] of Object.entries(found.html)) {
    element(`panel-${name}`).innerHTML = html;
    element(`tab-${name}`).lastChild.textContent = found.counts[name] || "";
  }
  if (period && element("load-by")) element("load-by").value = period;
  [orders.why_late, data.overloads] = [found.why_late, found.overloads];
  element("panels").dataset.plan = found.plan;
  chooseLoad();
  foldTables();
  if (!held) writeCaption();
  draw();
}

function sayCutOff() {
  isCutOff = true;
  say({ title: "The board's server does not answer.", tone: "refused", lines: ["Your edits are saved. Start it again, and open the new link that it prints."] });
}

async function act(what, values = {}) {
  if (what !== "stop" && isBusy()) return;
  document.body.classList.toggle("busy", (isActing = true));
  try {
    const body = JSON.stringify({ do: what, turn: state.turn, plan: state.plan, ...values });
    const response = await fetch("act", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    if (!response.ok && response.status !== 409) return refuse(`The server answered: ${response.status} ${response.statusText}.`);
    showState(await response.json());
    if (!response.ok) refuse("The board was changed in another tab. This is the plan now. Try again if you still want it.");
  } catch (error) {
    if (!(error instanceof TypeError && /fetch|network|load/i.test(error.message))) throw error;
    sayCutOff();
  } finally {
    document.body.classList.toggle("busy", (isActing = false));
  }
}

async function poll() {
  const answer = !isActing && await fetch(`state?plan=${state.plan}`).then((response) => response.json()).catch(sayCutOff);
  setTimeout(poll, answer?.job ? JOB_POLL : POLL);
  if (answer && !isActing) showState(answer);
}

for (const what of ["undo", "redo", "improve", "stop", "publish"]) element(what).onclick = () => act(what);
document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase(), way = key === "y" || event.shiftKey ? "redo" : "undo";
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("input")) return;
  event.preventDefault();
  element(way).click();
});
view.tallestRow = 50;
poll();
