// The chart's buttons and captions, and stepping through the decisions. Users' names only ever go
// in as text.
const slider = element("step");
const PLAN_LEGEND = "Grey work is done, full colour is committed, pale is tentative. The yellow band is the window.";

function writeLegend() {
  element("legend").textContent = [
    "▶ arrival, ◆ due date. Dashed lines are the route of the order that is followed.",
    "Beside each machine is its busy share, in red if it is overloaded.",
    work.fixed?.includes("pinned") && "A black pin marks pinned work.",
    view.bars.some((bar) => bar.moved) && "A violet line marks work that has moved.",
    data.ties.length && "Dark lines are no-wait links and red ones are breaches.",
    downtime.start.length && "Boxed lines are downtime: red for a breakdown, grey if planned.",
    marks.kind.includes("changeover") && "Thin black bars are changeovers.",
    marks.kind.includes("closed") && "Grey bands are a machine's closed hours.",
    view.step < decisionCount && PLAN_LEGEND,
  ].filter(Boolean).join(" ");
}

const earliest = () => data.span[0] - (data.now === null ? 0 : Math.min((data.span[1] - data.span[0]) * 0.02, data.dayLength / 4 || Infinity));

// The dates are known only up to the limit, so the view stays inside it.
function show(from, span) {
  const most = data.limit - earliest();
  span = Math.min(Math.max(span, most * 1e-7, shifts.length ? 600 / data.unitSeconds : 0), most);
  view.from = Math.max(earliest(), Math.min(from, data.limit - span));
  view.to = view.from + span;
  draw();
}

const showAll = () => show(earliest(), (data.span[1] - earliest()) * 1.02);
const pan = (share) => show(view.from + share * (view.to - view.from), view.to - view.from);

function zoom(factor, about = (view.from + view.to) / 2) {
  show(about - (about - view.from) * factor, (view.to - view.from) * factor);
}

function describeSearch() {
  const { order, found } = view;
  if (!view.machines.length) return "No machine has that name.";
  if (order < 0) return found ? (found.size ? `${found.size} orders match.` : "No order matches.") : "";
  const its = view.bars.filter((bar) => bar.order === order), hidden = its.filter((bar) => !view.rowOf.has(bar.machine));
  const machines = [...new Set(hidden.map((bar) => data.machines[bar.machine]))].join(", ");
  const filtered = hidden.length ? `The filter of machines hides its work on ${machines}. ` : its.length ? "" : "It has no work in this plan. ";
  return `Order ${nameOf(order)}. ${filtered}${describeOrder(order)} ${orders.why_late?.[order] ?? ""}`;
}

function writeCaption() {
  const cut = decisionCount < data.allDecisions ? `Only the first ${decisionCount} decisions fit in this file.` : "";
  element("caption").textContent = `${view.step < decisionCount ? describeDecision(view.step) : cut} ${describeSearch()}`.trim();
  const bar = selectedBar(), details = element("details");
  details.textContent = bar?.order === view.order ? describeWork(bar) : "";
  details.hidden = !details.textContent;
  canvas.dispatchEvent(new Event("described"));
}

// The zoom stays. The view moves on only if it showed the decision that is being left.
function goTo(step) {
  const wasWatched = inView(nowInView(), nowInView()), span = view.to - view.from;
  slider.value = view.step = Math.max(0, Math.min(step, decisionCount));
  view.bars = barsAt(view.step);
  const now = nowInView();
  writeCaption();
  writeLegend();
  show(wasWatched && now < Infinity && !inView(now, now) ? now - span / 4 : view.from, span);
}

// Shows a plan. The view keeps its dates, its order and its selected operation.
function showPlan(given) {
  const bar = data && selectedBar(), names = bar && [orders.order[bar.order], work.operation[bar.id]];
  const edges = data && [view.from, view.to].map((time) => (shifts.length ? dateAt(time) : time));
  takeData(given);
  view.selected = names ? work.operation.findIndex((name, id) => name === names[1] && orders.order[work.order[id]] === names[0]) : -1;
  slider.max = slider.value = view.step = decisionCount;
  element("stepper").hidden = !decisionCount;
  view.bars = barsAt(view.step);
  const [from, to] = edges?.map((edge) => (shifts.length ? timeOf(edge) : edge)) ?? [0, 0];
  Object.assign(view, { from, to: to > from ? to : from + 1 });
  listChoices();
  applyChoices();
  writeLegend();
  if (to > from) show(from, to - from);
  else showAll();
}

element("zoom-in").onclick = () => zoom(0.5);
element("zoom-out").onclick = () => zoom(2);
element("zoom-all").onclick = showAll;
element("earlier").onclick = () => pan(-0.5);
element("later").onclick = () => pan(0.5);
element("previous").onclick = () => goTo(view.step - 1);
element("next").onclick = () => goTo((view.step + 1) % (decisionCount + 1));
element("outcome").onclick = () => goTo(decisionCount);
slider.oninput = () => goTo(+slider.value);
window.onresize = () => data && draw();
