// The mouse, touch and keys on the chart. The wheel and an upright swipe are left to the page.
const tip = element("tip"), pointers = new Map();
let gesture = null;
// The board replaces these hooks. `grab` returns a bar's drag (move, drop, cancel), or nothing.
const editor = { grab() {}, takesKey() {} };

function pointedAt({ offsetX, offsetY, pointerType }) {
  const machine = machineAt(offsetY), time = timeAt(offsetX), slack = perPixel() * (pointerType === "touch" ? 10 : 2);
  if (offsetX < view.left) return { text: data.overloads?.[machine] ?? "" };
  const distance = (on, start, end) => (on === machine ? Math.max(start - time, time - end, 0) : Infinity);
  const away = (bar) => distance(bar.machine, bar.start, bar.end);
  const below = (bar) => Math.abs(boxOf(bar)[1] + boxOf(bar)[3] / 2 - offsetY);
  const [bar] = view.bars.filter((each) => away(each) <= slack).sort((a, b) => away(a) - away(b) || below(a) - below(b));
  const stop = downtime.start.findIndex((start, row) => isKnownStop(row) && distance(downtime.machine[row], start, downtime.end[row]) <= slack);
  const down = stop >= 0 && `Down (${downtime.kind[stop]}): ${moment(downtime.start[stop])} to ${moment(downtime.end[stop], true)}`;
  return { bar, text: [bar && describe(bar), down].filter(Boolean).join("\n") };
}

function showTip(text, x, y) {
  tip.textContent = text;
  tip.hidden = !text;
  tip.style.left = `${Math.max(Math.min(x + 14, innerWidth - tip.offsetWidth - 20), 0)}px`;
  tip.style.top = `${y + 18 + tip.offsetHeight < innerHeight ? y + 18 : Math.max(y - 14 - tip.offsetHeight, 0)}px`;
}

// One pointer pans and two pinch. The time under the pointers' midpoint stays there.
function grip() {
  const xs = [...pointers.values()];
  return { middle: (xs[0] + xs.at(-1)) / 2, apart: xs.length > 1 ? Math.max(Math.abs(xs[0] - xs[1]), 20) : 1 };
}

function panning() {
  const { middle, apart } = grip(), held = timeAt(middle), first = view.to - view.from;
  return {
    move() {
      const now = grip(), span = (first * apart) / now.apart;
      show(held - ((now.middle - view.left) / view.width) * span, span);
    },
  };
}

function endGesture() {
  gesture?.action.cancel?.();
  [gesture, tip.hidden] = [null, true];
  pointers.clear();
}

canvas.onpointerdown = (event) => {
  if (event.button) return;
  pointers.set(event.pointerId, event.offsetX);
  canvas.setPointerCapture(event.pointerId);
  gesture?.action.cancel?.();
  const { bar } = pointedAt(event), isAlone = pointers.size === 1;
  // A finger takes only the selected bar, so that it can still pan a full chart.
  const takes = bar && isAlone && (event.pointerType !== "touch" || bar.id === view.selected);
  const action = (takes && editor.grab(bar, event.offsetX)) || panning();
  gesture = { x: event.offsetX, y: event.offsetY, bar, action, moved: !isAlone };
};
canvas.onpointermove = (event) => {
  if (!gesture) return event.pointerType === "touch" || showTip(pointedAt(event).text, event.clientX, event.clientY);
  pointers.set(event.pointerId, event.offsetX);
  gesture.moved ||= Math.hypot(event.offsetX - gesture.x, event.offsetY - gesture.y) > 4;
  showTip((gesture.moved && gesture.action.move(event.offsetX, event.offsetY)) || "", event.clientX, event.clientY);
};
canvas.onpointerup = () => {
  if (gesture?.moved) gesture.action.drop?.();
  else if (gesture) select(gesture.bar?.id === view.selected && view.order >= 0 ? undefined : gesture.bar);
  endGesture();
};
canvas.onpointercancel = canvas.onpointerleave = endGesture;
canvas.addEventListener("touchstart", (event) => gesture?.action.drop && event.preventDefault(), { passive: false });

// A touchpad's pinch comes as the wheel with Ctrl.
canvas.addEventListener("wheel", (event) => {
  const across = event.shiftKey ? event.deltaX || event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(Math.max(-30, Math.min(event.deltaY, 30)) / 120), timeAt(event.offsetX));
  else if (across) pan(across / view.width);
  else return;
  event.preventDefault();
}, { passive: false });

function nextAlong(bar, way) {
  const row = view.bars.filter((each) => each.machine === bar.machine).sort((a, b) => a.start - b.start || a.id - b.id);
  return row[row.indexOf(bar) + way];
}

function nextAcross(bar, way) {
  const rows = (each) => (view.rowOf.get(each.machine) - view.rowOf.get(bar.machine)) * way;
  const away = (each) => Math.abs(each.start - bar.start);
  return view.bars.filter((each) => rows(each) > 0).sort((a, b) => rows(a) - rows(b) || away(a) - away(b))[0];
}

function stepSelection(next, way) {
  const bar = selectedBar(), shown = view.bars.filter((each) => view.rowOf.has(each.machine));
  const first = () => shown.find((each) => inView(each.start, each.end) && isFound(each.order)) ?? shown[0];
  const found = bar && view.rowOf.has(bar.machine) ? next(bar, way) : first();
  if (!found) return;
  select(found);
  if (!inView(found.start, found.start)) show(found.start - (view.to - view.from) / 3, view.to - view.from);
}

const KEYS = {
  ArrowLeft: ({ shiftKey }) => (shiftKey ? pan(-0.25) : stepSelection(nextAlong, -1)),
  ArrowRight: ({ shiftKey }) => (shiftKey ? pan(0.25) : stepSelection(nextAlong, 1)),
  ArrowUp: () => stepSelection(nextAcross, -1),
  ArrowDown: () => stepSelection(nextAcross, 1),
  "+": () => zoom(0.5, selectedBar()?.start),
  "=": () => zoom(0.5, selectedBar()?.start),
  "-": () => zoom(2, selectedBar()?.start),
  Home: () => showAll(),
  Escape: () => (gesture ? endGesture() : select()),
};
canvas.onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (editor.takesKey(event)) return event.preventDefault();
  if (!Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key](event);
};
