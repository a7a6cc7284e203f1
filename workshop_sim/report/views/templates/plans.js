// The bars to show: of what happened, or of the plan after one decision.
let work, orders, plans, decisions, downtime, marks, decisionCount;

function takeData(given) {
  ({ work, orders, plans, decisions, downtime, marks } = data = given);
  shifts = data.shifts.map(([began, date]) => ({ began, date: Date.parse(date) }));
  decisionCount = decisions.time.length;
}

function doneBar(id, state) {
  return { id, state, order: work.order[id], machine: work.machine[id], start: work.start[id], end: work.end[id], moved: state === "ran" && id in data.moves };
}

// Work that shares an unlimited machine shares the height of its row.
function stacked(bars) {
  for (const machine of data.unlimited) {
    const its = bars.filter((bar) => bar.machine === machine).sort((a, b) => a.start - b.start), ends = [];
    for (const bar of its) {
      const free = ends.findIndex((end) => end <= bar.start);
      bar.level = free < 0 ? ends.length : free;
      ends[bar.level] = bar.end;
    }
    for (const bar of its) bar.levels = ends.length;
  }
  stackLoads(bars);
  return bars;
}

// A load fills its row from the bottom, each lot by its share of the capacity.
function stackLoads(bars) {
  const loads = new Map();
  for (const bar of bars.filter((each) => data.batching.includes(each.machine) && each.end > each.start)) {
    const key = `${bar.machine} ${bar.start}`, share = work.share[bar.id] ?? 0.1;
    if (!loads.has(key)) loads.set(key, { bars: [], fill: 0 });
    bar.load = loads.get(key);
    bar.load.bars.push(bar);
    bar.load.fill += share;
    Object.assign(bar, { levels: 1 / share, level: (1 - bar.load.fill) / share });
  }
}

const fillOf = (load) => `${Math.round(100 * load.fill)}%`;

function barsAt(step) {
  if (step === decisionCount) return stacked(work.start.map((_, id) => doneBar(id, "ran")));
  const now = decisions.time[step];
  const latest = new Map();
  const replanned = new Set();
  for (let row = 0; row < plans.decision.length && plans.decision[row] <= step; row++) {
    const id = plans.operation[row];
    const before = latest.get(id);
    if (plans.decision[row] === step && before !== undefined && plans.committed[before]) {
      if (plans.start[before] !== plans.start[row] || plans.machine[before] !== plans.machine[row]) replanned.add(id);
    }
    latest.set(id, row);
  }
  const bars = [];
  for (const [id, row] of latest) {
    const ran = id < work.start.length;
    const order = plans.order[row];
    if (ran && work.end[id] <= now && work.start[id] < now) bars.push(doneBar(id, "done"));
    else if (ran || orders.cancelled_at[order] > now) {
      const state = plans.committed[row] ? "committed" : "tentative";
      const place = { machine: plans.machine[row], start: plans.start[row], end: plans.end[row] };
      bars.push({ id, state, order, ...place, moved: replanned.has(id) });
    }
  }
  return stacked(bars);
}

function describeOrder(order) {
  const arrived = orders.arrival_date?.[order] ?? moment(orders.arrival[order]);
  const due = orders.due[order] === null ? "" : `, due ${orders.due_date?.[order] ?? moment(orders.due[order], true)}`;
  return `Arrived ${arrived}${due}.`;
}

const nameOf = (order) => `${orders.order[order]} (${[orders.product[order], ...orders.own[order].filter(Boolean).slice(0, 3)].join(", ")})`;

function stepOf(id) {
  const name = work.operation[id] ?? "An operation", description = work.description?.[id];
  return (/^\d+$/.test(name) ? `Step ${name}` : name) + (description && !name.endsWith(description) ? `: ${description}` : "");
}

function describeWork(bar) {
  const { id, order } = bar;
  const lines = [`Order ${nameOf(order)}`, stepOf(id), `${data.machines[bar.machine]}: ${moment(bar.start)} to ${moment(bar.end, true)}`];
  if (bar.state !== "ran") lines.push(bar.state + (bar.moved ? ", moved since the decision before" : ""));
  else if (bar.moved) lines.push(`Moved. ${data.moves[id].detail}`);
  if (bar.state === "ran" && work.changeover?.[id]) lines.push(`After a changeover to ${work.family[id]} of ${amount(work.changeover[id])}`);
  if (work.fixed?.[id]) lines.push(`It is ${work.fixed[id]}`);
  if (work.operator?.[id]) lines.push(`Holds one of ${work.operator[id]}`);
  if (work.needs?.[id]) lines.push(`Needs ${work.needs[id]}`);
  if (bar.state === "ran" && work.people?.[id]) lines.push(`Done by ${work.people[id]}`);
  if (bar.load) lines.push(`In a load that is ${fillOf(bar.load)} full: ${bar.load.bars.map((each) => orders.order[each.order]).join(", ")}`);
  for (const [, next] of data.ties.filter(([source]) => source === id)) {
    const wait = bar.state === "ran" ? work.start[next] - work.end[id] : 0;
    if (work.no_wait[id]) lines.push(`No-wait link to ${work.operation[next]}${wait > 0 ? `, breached by ${amount(wait)}` : ""}`);
    else if (wait > 0) lines.push(`Waits ${amount(wait)} for ${work.operation[next]}, more than its max_wait`);
  }
  return lines.join("\n");
}

const describe = (bar) => [describeWork(bar), describeOrder(bar.order), bar.state === "ran" && orders.why_late?.[bar.order]].filter(Boolean).join("\n");

function describeDecision(step) {
  const parts = [`${decisions.committed[step]} committed`, `${decisions.moved[step]} moved`, `solver: ${decisions.solver[step]}`];
  if (decisions.cost_before[step] !== null) {
    parts.push(`cost ${amount(decisions.cost_before[step])} → ${amount(decisions.cost_after[step])}`);
  }
  const disturbed = decisions.disturbed[step] && ` Committed work moved or released: ${decisions.disturbed[step]}.`;
  const when = `${moment(decisions.time[step])} (${decisions.cause[step]})`;
  return `Decision ${step + 1} of ${data.allDecisions}, at ${when}: ${parts.join(", ")}.${disturbed}`;
}
