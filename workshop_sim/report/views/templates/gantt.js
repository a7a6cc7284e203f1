// Draws the view on a canvas, which stays quick with tens of thousands of bars.
const element = (id) => document.getElementById(id);
const canvas = element("gantt"), pen = canvas.getContext("2d");
const INK = "#22272e", SOFT = "#57606a", RED = "#cf222e", BLUE = "#0a5cad", LINE = "#e6e8eb";
const TOP = 54, RIGHT = 12, LOAD_WIDTH = 42, MOST_LINKS = 300;
const FEW_ORDERS = 12; // with more, only the order that is followed shows its arrival and due date
const FONT = "11px system-ui, sans-serif";
// `found` holds the orders that a search matches. If there is only one, it is `order`: the followed order.
// `selected` is a bar's id. The board draws a drag through `underlay` and `overlay`.
const view = { found: null, order: -1, selected: -1, bars: [], colours: [], left: 0, width: 1, tallestRow: 38, underlay() {}, overlay() {} };

function showMachines(machines) {
  pen.font = FONT;
  view.left = LOAD_WIDTH + Math.min(200, 14 + Math.max(10, ...data.machines.map((name) => pen.measureText(name).width)));
  view.machines = machines;
  view.rowOf = new Map(machines.map((machine, row) => [machine, row]));
  view.rowHeight = Math.max(Math.min(view.tallestRow, 620 / machines.length), Math.min(13, 8000 / machines.length));
}

const xOf = (time) => view.left + ((time - view.from) / (view.to - view.from)) * view.width;
const timeAt = (x) => view.from + ((x - view.left) / view.width) * (view.to - view.from);
const yOf = (machine) => TOP + (view.rowOf.get(machine) + 0.5) * view.rowHeight; // NaN draws nothing
const machineAt = (y) => view.machines[Math.floor((y - TOP) / view.rowHeight)];
const perPixel = () => (view.to - view.from) / view.width;
const colourOf = (order) => view.colours[order];
const isFound = (order) => !view.found || view.found.has(order);
const inView = (start, end) => end >= view.from && start <= view.to;
const nowInView = () => decisions.time[view.step] ?? Infinity;
const selectedBar = () => view.bars.find((bar) => bar.id === view.selected);

function line(x1, y1, x2, y2, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  pen.moveTo(x1, y1);
  pen.lineTo(x2, y2);
  pen.stroke();
}

function outline(box, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.strokeRect(...box);
}

function drawAxis(height) {
  const [upper, lower] = axisRows(view.from, view.to, perPixel()), right = view.left + view.width;
  pen.textAlign = "left";
  for (const [marks, y, colour, ink] of [[lower, 23, LINE, SOFT], [upper, 9, "#b8bec5", INK]]) {
    Object.assign(pen, { font: marks === upper ? `600 ${FONT}` : FONT, fillStyle: ink });
    const xs = [...marks.map(({ time }) => Math.max(xOf(time), view.left)), right];
    const fitting = marks.map(({ names }, at) => names.findIndex((name) => pen.measureText(name).width <= xs[at + 1] - xs[at] - 6));
    const usual = marks === upper ? 0 : Math.max(upper.length && marks[0]?.names.length > 2 ? 2 : 0, ...fitting.slice(1, -1)); // one form for the row
    marks.forEach(({ time, names }, at) => {
      if (time >= view.from) line(xs[at], y - 7, xs[at], height, colour, 1);
      if (fitting[at] >= 0 && (time >= view.from || names.length > 1)) pen.fillText(names[Math.max(fitting[at], usual)], xs[at] + 4, y);
    });
  }
  pen.font = FONT;
}

// Each machine's name and utilisation, in red if the machine is overloaded.
function drawRows() {
  pen.textAlign = "right";
  for (const machine of view.machines) {
    const y = yOf(machine), isOverloaded = machine in (data.overloads ?? {}), busy = data.busy[machine];
    line(0, y + view.rowHeight / 2, view.left + view.width, y + view.rowHeight / 2, "#f0f2f4", 1);
    pen.fillStyle = INK;
    pen.fillText(data.machines[machine], view.left - LOAD_WIDTH - 4, y, view.left - LOAD_WIDTH - 6);
    pen.fillStyle = RED;
    if (isOverloaded) pen.fillRect(view.left - LOAD_WIDTH + 2, y - 6.5, LOAD_WIDTH - 6, 13);
    pen.fillStyle = isOverloaded ? "#fff" : SOFT;
    if (busy !== null) pen.fillText(`${Math.round(100 * busy)}%`, view.left - 8, y);
  }
}

function isDark(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue < 140;
}

function boxOf(bar) {
  const x = Math.max(xOf(bar.start), view.left), full = Math.min(xOf(bar.end), view.left + view.width) - x;
  const height = (view.rowHeight * 0.8) / (bar.levels ?? 1), y = yOf(bar.machine) - view.rowHeight * 0.4 + height * (bar.level ?? 0);
  return [x, y, full > 3 ? full - 1 : Math.max(full, bar.order === view.order ? 3 : 0.5), height];
}

function drawBars(bars) {
  const labels = [];
  let inPen, alpha; // setting these costs more than a bar does
  for (const bar of bars) {
    const box = boxOf(bar), [x, y, width, height] = box, faded = !isFound(bar.order);
    const colour = bar.state === "done" ? "#c7ccd1" : colourOf(bar.order), own = faded ? 0.4 : bar.state === "tentative" ? 0.35 : 1;
    if (colour !== inPen) pen.fillStyle = inPen = colour;
    if (own !== alpha) pen.globalAlpha = alpha = own;
    pen.fillRect(x, y, width, height);
    if (bar.load?.bars.at(-1) === bar) {
      outline([x, yOf(bar.machine) - view.rowHeight * 0.4, width, view.rowHeight * 0.8], INK, 1);
      if (width > 28) labels.push({ text: fillOf(bar.load), x: x + width / 2, y: yOf(bar.machine), ink: INK, edge: "#fff" });
    } else if (width > 20 && !bar.load && (height > 10 || !bar.levels)) {
      const names = [`${orders.order[bar.order]} ${work.operation[bar.id] ?? ""}`, orders.order[bar.order]];
      const text = names.find((name) => pen.measureText(name).width < width - 4);
      const isOnDark = own === 1 && isDark(colour);
      if (text) labels.push({ text, x: x + width / 2, y: y + height / 2, ink: isOnDark ? "#fff" : faded ? "#8b949e" : INK, edge: isOnDark && colour });
    }
  }
  pen.globalAlpha = 1;
  return labels;
}

// A line under moved work, a pin on pinned work, and a frame around the followed order's bars.
function drawBadges(bars) {
  for (const bar of bars) {
    const isPinned = work.fixed?.[bar.id] === "pinned";
    if (!(bar.moved || isPinned || bar.order === view.order)) continue;
    const box = boxOf(bar), [x, y, width, height] = box;
    if (bar.order === view.order) outline(box, bar.id === view.selected ? BLUE : INK, bar.id === view.selected ? 3 : 1);
    pen.fillStyle = "#6f2dbd";
    if (bar.moved) pen.fillRect(x, y + height, width, -Math.min(3, height / 3));
    if (!isPinned) continue;
    line(x, y, x, y + height, INK, 2);
    pen.beginPath();
    pen.arc(x, y + 2, 4, 0, 7);
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 1 });
    pen.fill();
    pen.stroke();
  }
}

// Labels lie over the pale closed hours, so white text needs an edge in its bar's colour.
function drawLabels(labels) {
  Object.assign(pen, { textAlign: "center", lineWidth: 3, lineJoin: "round" });
  for (const { text, x, y, ink, edge } of labels) {
    Object.assign(pen, { fillStyle: ink, strokeStyle: edge || INK });
    if (edge) pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

// The followed order's links, and the places that its work has moved from.
function drawRoute() {
  const byId = new Map(view.order < 0 ? [] : view.bars.filter((bar) => bar.order === view.order).map((bar) => [bar.id, bar]));
  pen.setLineDash([4, 3]);
  for (const [source, target] of byId.size ? data.links : []) {
    const bar = byId.get(source), next = byId.get(target);
    if (bar && next) line(xOf(bar.end), yOf(bar.machine), xOf(next.start), yOf(next.machine), INK, 1);
  }
  for (const bar of [...byId.values()].filter((each) => each.moved && each.state === "ran")) {
    const { machine, start } = data.moves[bar.id];
    outline(boxOf({ machine, start, end: start + bar.end - bar.start }), "#6f2dbd", 1);
  }
  pen.setLineDash([]);
}

function drawLinks(bars) {
  const byId = new Map(data.ties.length ? bars.map((bar) => [bar.id, bar]) : []);
  const tied = data.ties
    .map((ids) => ids.map((id) => byId.get(id)))
    .filter(([bar, next]) => bar && next && (work.no_wait[bar.id] || bar.state === "ran") && isFound(bar.order));
  for (const [bar, next] of tied) {
    const breached = next.start > bar.end;
    if (!breached && tied.length > MOST_LINKS) continue;
    const ends = [[xOf(bar.end), yOf(bar.machine)], [xOf(next.start), yOf(next.machine)]];
    line(...ends.flat(), breached ? RED : INK, breached ? 1.6 : tied.length > 40 ? 0.4 : 1);
    pen.fillStyle = pen.strokeStyle;
    for (const [x, y] of ends) pen.fillRect(x - 1.5, y - 1.5, 3, 3);
  }
}

// Closed hours lie over the bars, since work pauses for them.
function drawMarks() {
  for (const [kind, colour, share] of [["changeover", INK, 0.32], ["closed", "#e4e7ebc8", 1]]) {
    const height = view.rowHeight * share, until = kind === "closed" ? Infinity : nowInView();
    pen.fillStyle = colour;
    marks.start.forEach((start, row) => {
      if (marks.kind[row] !== kind || !inView(start, marks.end[row]) || marks.end[row] > until) return;
      pen.fillRect(xOf(start), yOf(marks.machine[row]) - height / 2, xOf(marks.end[row]) - xOf(start), height);
    });
  }
}

const isKnownStop = (row) => downtime.kind[row] === "planned" || downtime.start[row] <= nowInView();

function drawDowntime() {
  downtime.start.forEach((start, row) => {
    if (!inView(start, downtime.end[row]) || !isKnownStop(row)) return;
    const [x, y] = [xOf(start), yOf(downtime.machine[row])], width = xOf(downtime.end[row]) - x;
    const colour = downtime.kind[row] === "planned" ? "#6e7781" : RED, box = [x, y - view.rowHeight * 0.22, width, view.rowHeight * 0.44];
    pen.fillStyle = "#fff";
    pen.fillRect(...box);
    outline(box, colour, 1);
    line(x, y, x + width, y, colour, 2);
  });
}

function drawOrderMarks(height) {
  pen.textAlign = "center";
  const shown = view.found ? [...view.found] : [...orders.order.keys()];
  const tardiestLast = (one, other) => orders.tardiness[one] - orders.tardiness[other]; // drawn last, so on top
  for (const order of shown.length > FEW_ORDERS ? [] : shown.sort(tardiestLast)) {
    if (orders.arrival[order] > nowInView()) continue;
    for (const [time, mark, y] of [[orders.arrival[order], "▶", TOP - 17], [orders.due[order], "◆", TOP - 6]]) {
      if (time === null || !inView(time, time)) continue;
      pen.fillStyle = colourOf(order);
      pen.fillText(mark, xOf(time), y);
      if (order === view.order) line(xOf(time), TOP, xOf(time), height, colourOf(order), 1);
    }
  }
}

function drawNow(height) {
  if (data.now === null || !inView(data.now, data.now)) return;
  line(xOf(data.now), TOP - 22, xOf(data.now), height, INK, 2);
  Object.assign(pen, { fillStyle: INK, textAlign: "right" });
  pen.fillText("now", xOf(data.now) - 5, TOP - 8);
}

function draw() {
  const height = Math.round(TOP + view.rowHeight * view.machines.length + 4), scale = window.devicePixelRatio || 1;
  canvas.style.height = `${height}px`;
  const size = { width: Math.round(canvas.clientWidth * scale), height: Math.round(height * scale) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  view.width = Math.max(canvas.clientWidth - view.left - RIGHT, 1);
  pen.reset();
  pen.scale(scale, scale);
  Object.assign(pen, { font: FONT, textBaseline: "middle" });
  view.underlay();
  drawAxis(height);
  drawRows();
  drawOrderMarks(height);
  drawNow(height);
  pen.beginPath();
  pen.rect(view.left, TOP - 4, view.width, height);
  pen.clip();
  const now = nowInView(), bars = view.bars.filter((bar) => inView(bar.start, bar.end) && view.rowOf.has(bar.machine));
  pen.fillStyle = "#fff3bf";
  pen.fillRect(xOf(now), TOP, xOf(now + data.window) - xOf(now), height);
  const labels = drawBars(bars);
  drawMarks();
  drawDowntime();
  drawRoute();
  drawLinks(bars);
  drawBadges(bars);
  drawLabels(labels);
  line(xOf(now), TOP, xOf(now), height, INK, 1.5);
  view.overlay();
}
