// Finding orders, filtering machines, and choosing the colours.
const [orderBox, machineBox, colourBox] = ["order", "machine", "colour"].map(element);

// An exact name matches only itself. Other text is searched for within each item's texts.
function matching(typed, names, textsOf) {
  const wanted = typed.trim().toLowerCase(), all = [...names.keys()];
  if (names.includes(typed)) return [names.indexOf(typed)];
  const named = all.filter((each) => names[each].toLowerCase() === wanted);
  return named.length ? named : all.filter((each) => textsOf(each).some((text) => text.toLowerCase().includes(wanted)));
}

function findOrders() {
  const textsOf = (order) => [orders.order[order], orders.product[order], ...orders.own[order]];
  view.found = orderBox.value ? new Set(matching(orderBox.value, orders.order, textsOf)) : null;
  view.order = view.found?.size === 1 ? [...view.found][0] : -1;
}

function filterMachines() {
  const typed = machineBox.value, centres = new Map(data.centres);
  const find = (text) => centres.get(text.trim()) ?? matching(text, data.machines, (machine) => [data.machines[machine]]);
  const wanted = data.machines.includes(typed) || centres.has(typed) ? [typed] : typed.split(",").filter((text) => text.trim());
  const found = new Set(wanted.flatMap(find));
  showMachines(data.rows.filter((machine) => !wanted.length || found.has(machine)));
}

function chooseColours() {
  const [colours, legend] = data.colourings[colourBox.value];
  view.colours = colours;
  element("colours").replaceChildren(...legend.map(([label, colour]) => {
    const [entry, patch] = ["span", "i"].map((tag) => document.createElement(tag));
    patch.style.background = colour;
    entry.append(patch, label);
    return entry;
  }));
}

function applyChoices() {
  findOrders();
  filterMachines();
  chooseColours();
  writeCaption();
  draw();
}

function fillOptions(list, names) {
  const chosen = list.value, options = document.createDocumentFragment();
  for (const name of names) options.append(new Option(name, name, false, name === chosen));
  list.replaceChildren(options);
}

function listChoices() {
  fillOptions(element("order-names"), orders.order);
  fillOptions(element("machine-names"), [...data.centres.map(([name]) => name), ...data.rows.map((machine) => data.machines[machine])]);
  fillOptions(colourBox, Object.keys(data.colourings));
}

function showOrder() {
  const its = view.bars.filter((bar) => bar.order === view.order);
  if (!its.length) return showAll();
  const from = Math.max(orders.arrival[view.order], data.span[0]);
  const span = its.reduce((end, bar) => Math.max(end, bar.end), from) - from || data.span[1] - data.span[0];
  show(from - span * 0.05, span * 1.1);
}

// With no bar, nothing is selected or followed.
function select(bar) {
  view.selected = bar?.id ?? -1;
  orderBox.value = orders.order[bar?.order] ?? "";
  applyChoices();
}

orderBox.oninput = () => {
  applyChoices();
  showOrder();
};
machineBox.oninput = colourBox.onchange = applyChoices;

// A click on an order's name, or on a cell of the load grid, shows that work in the chart.
document.addEventListener("click", ({ target }) => {
  const button = target.closest("button.order"), cell = target.closest("td[data-from]");
  if (!button && !cell) return;
  orderBox.value = button?.textContent ?? "";
  if (cell) machineBox.value = cell.parentElement.dataset.machines;
  applyChoices();
  if (cell) show(+cell.dataset.from, cell.dataset.until - cell.dataset.from);
  else showOrder();
  element("schedule").scrollIntoView();
});
document.addEventListener("keydown", ({ target, key }) => key === "Enter" && target.matches("td[data-from]") && target.click());

// After Back, a browser fills the controls in again when it likes, and may tell no script. So the
// page does that itself, and applies each one.
const keptControls = () => document.querySelectorAll(".controls [id][autocomplete=off]:not(#step)");

function restoreControls() {
  if (performance.getEntriesByType("navigation")[0]?.type !== "back_forward") return;
  const values = JSON.parse(sessionStorage.getItem(location.href)) ?? {};
  for (const control of [...keptControls()].filter(({ id }) => id in values)) {
    if (control.options && ![...control.options].some(({ value }) => value === values[control.id])) continue;
    control.value = values[control.id];
    for (const kind of ["input", "change"]) control.dispatchEvent(new Event(kind, { bubbles: true }));
  }
}

function keepControls() {
  sessionStorage.setItem(location.href, JSON.stringify(Object.fromEntries([...keptControls()].map(({ id, value }) => [id, value]))));
}

// What is stored only on leaving may not be there yet after a quick Back.
for (const kind of ["input", "change", "pagehide"]) window.addEventListener(kind, keepControls);
