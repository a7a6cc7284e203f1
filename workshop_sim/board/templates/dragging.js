// Moving a bar by mouse, finger or keys. A drop asks the server for a pin.
const MAGNET = 7, EDGE = 24; // pixels
// The bar being moved, with its new machine and start. `isDropped` is set while the server plans.
let held = null;

const namesOf = (bar) => ({ order: orders.order[bar.order], operation: work.operation[bar.id] });
const canRun = (bar, machine) => work.able[bar.id].includes(machine);

// The start is rounded up to the minute, so that it never falls before the end of the preceding work.
function pinTo(bar, machine, start) {
  const date = shifts.length && new Date(Math.ceil(dateAt(start) / MINUTE) * MINUTE).toISOString().slice(0, 16);
  return act("edit", { edit: { kind: "pin", ...namesOf(bar), machine: data.machines[machine], start: date ? sent(date) : +start.toFixed(6) } });
}

// The finest round time step that is at least `pixels` wide.
function stepOfTime(pixels) {
  const least = pixels * perPixel();
  if (!shifts.length) return 10 ** Math.ceil(Math.log10(least));
  return (CLOCK_STEPS.find((each) => each >= least * data.unitSeconds * 1000) ?? DAY) / 1000 / data.unitSeconds;
}

function rounded(time, step) {
  if (!shifts.length) return Math.round(time / step) * step;
  const length = step * data.unitSeconds * 1000;
  return timeOf(Math.round(dateAt(time) / length) * length);
}

// Snaps `time` to the bar's own start, an edge of other work or the machine's opening, if near; or else to a round time.
function snapped(time, bar, machine) {
  const others = view.bars.filter((each) => each !== bar && (each.machine === machine || each.order === bar.order));
  const opens = marks.end.filter((_, row) => marks.machine[row] === machine && marks.kind[row] === "closed");
  const away = (each) => Math.abs(each - time), isNear = (each) => away(each) < MAGNET * perPixel();
  const edges = [data.span[0], ...opens, ...others.flatMap((each) => (each.machine === machine ? [each.start, each.end] : [each.end]))];
  const [edge] = machine !== bar.machine && isNear(bar.start) ? [bar.start] : edges.filter(isNear).sort((a, b) => away(a) - away(b));
  return Math.max(edge ?? rounded(time, stepOfTime(2)), data.span[0]);
}

function whereHeld() {
  const { bar, machine, start } = held, name = data.machines[machine];
  return canRun(bar, machine) ? `${name}, ${moment(start)}` : `It cannot run on ${name}.`;
}

function pickUp(bar) {
  if (isBusy()) return false;
  if (work.fixed?.[bar.id] === "under way") return void refuse(`${stepOf(bar.id)} of ${orders.order[bar.order]} is under way. To move its rest, click it and take it off its machine.`);
  held = { bar, machine: bar.machine, start: bar.start };
  select(bar);
  return true;
}

function putBack() {
  if (held && !held.isDropped) [held] = [null, showWaitingPlan()];
  draw();
}

async function drop() {
  const { bar, machine, start } = held;
  if (!canRun(bar, machine)) {
    const able = work.able[bar.id].map((each) => data.machines[each]).join(", ");
    refuse(`${stepOf(bar.id)} cannot run on ${data.machines[machine]}. Its routing allows ${able}.`);
  } else if (machine !== bar.machine || start !== bar.start) {
    held.isDropped = true;
    await pinTo(bar, machine, start);
  }
  held = null;
  showWaitingPlan();
  draw();
}

editor.grab = (bar, x) => {
  const offset = timeAt(x) - bar.start;
  let isUp;
  return {
    move(across, down) {
      if (!(isUp ??= Boolean(pickUp(bar)))) return "";
      const beyond = across < view.left + EDGE ? -1 : across > view.left + view.width - EDGE ? 1 : 0;
      if (beyond && Math.abs(across - x) > EDGE) pan(0.01 * beyond);
      held.machine = machineAt(down) ?? held.machine;
      held.start = snapped(timeAt(across) - offset, bar, held.machine);
      draw();
      return whereHeld();
    },
    drop: () => isUp && drop(),
    cancel: () => isUp && putBack(),
  };
};

editor.takesKey = ({ key, shiftKey }) => {
  if (gesture || held?.isDropped) return false;
  if (!held) return key === "Enter" && Boolean(selectedBar()) && pickUp(selectedBar()) && sayHeld();
  const way = /Left|Up/.test(key) ? -1 : 1, step = stepOfTime(shiftKey ? 60 : 6);
  if (key === "Enter") drop();
  else if (key === "Escape") putBack();
  else if (key === "ArrowLeft" || key === "ArrowRight") {
    held.start = Math.min(Math.max(rounded(held.start + way * step, step), data.span[0]), data.limit);
    if (!inView(held.start, held.start)) pan(way / 2);
  } else if (key === "ArrowUp" || key === "ArrowDown") {
    const able = view.machines.filter((machine) => canRun(held.bar, machine));
    held.machine = able[able.indexOf(held.machine) + way] ?? held.machine;
  } else return false;
  return !held || held.isDropped || sayHeld();
};

function sayHeld() {
  element("caption").textContent = `Moving to ${whereHeld()}. Enter drops it, and Escape puts it back.`;
  draw();
  return true;
}

view.underlay = () => {
  pen.fillStyle = "#d3f4dc";
  for (const machine of held ? work.able[held.bar.id] : []) pen.fillRect(0, yOf(machine) - view.rowHeight / 2, view.left + view.width, view.rowHeight);
};

view.overlay = () => {
  if (!held) return;
  const { bar, machine, start } = held, box = boxOf({ order: bar.order, machine, start, end: start + bar.end - bar.start });
  pen.fillStyle = "#ffffffb0"; // fades the machines that cannot run the operation
  for (const other of view.machines.filter((each) => !canRun(bar, each))) pen.fillRect(view.left, yOf(other) - view.rowHeight / 2, view.width, view.rowHeight);
  const colour = canRun(bar, machine) ? "#1a7f37" : RED;
  pen.fillStyle = `${colour}90`;
  pen.fillRect(...box);
  outline(box, colour, 2);
  line(xOf(start), TOP - 4, xOf(start), canvas.clientHeight, colour, 1);
};

canvas.onblur = () => gesture || putBack();
element("pin").onclick = () => pinTo(selectedBar(), selectedBar().machine, selectedBar().start);
for (const kind of ["unpin", "interrupt"]) element(kind).onclick = () => act("edit", { edit: { kind, ...namesOf(selectedBar()) } });
