// The side panel, the tabs and the dialog: the controls for actions other than a drag.
const forms = Object.fromEntries([...document.querySelectorAll("form[data-kind]")].map((form) => [form.dataset.kind, form]));
const fieldOf = (time, ending) => (shifts.length ? new Date(dateAt(time, ending)).toISOString().slice(0, 16) : +time.toFixed(6));
const sent = (text) => text.replace(/(?<=\d)T(?=\d\d:)/, " "); // with a T, midnight would mean a day alone
let filledFor; // the turn and order that the fields were last filled for, so that typing is not overwritten

function made(tag, properties, ...children) {
  const found = Object.assign(document.createElement(tag), properties);
  found.append(...children);
  return found;
}

function fillForms(names) {
  for (const input of document.querySelectorAll("[data-time]")) {
    Object.assign(input, shifts.length ? { type: "datetime-local" } : { type: "number", step: "any", min: 0 });
  }
  for (const list of document.querySelectorAll("[data-names]")) {
    fillOptions(list, names[list.dataset.names]);
    if (list.dataset.all) list.add(new Option(list.dataset.all, "", false, !list.dataset.chosen), 0);
  }
  const [now] = data.span;
  for (const { elements } of [forms.down, forms.sick]) {
    if (elements.at.defaultValue === String(fieldOf(now))) continue;
    elements.at.value = elements.at.defaultValue = fieldOf(now);
    elements.until.value = fieldOf(now + (data.dayLength || 1), true);
  }
  forms.sick.hidden = !names.people.length;
  forms.shift.hidden = element("this-minute").hidden = !shifts.length;
}

function listEdits(list, isListed) {
  list.replaceChildren(...state.edits.flatMap((edit, number) => {
    const cause = edit.lapsed ? made("div", { className: "cut" }, `No longer applies: ${edit.lapsed}`) : "";
    const button = made("button", { title: "Take back", ariaLabel: `Take back: ${edit.words}`, onclick: () => act("remove", { numbers: [number] }) }, "×");
    return isListed(edit) ? [made("li", {}, made("div", {}, edit.words, cause), button)] : [];
  }));
}

function showOrderPanel() {
  const { order } = view, bar = element("details").hidden ? undefined : selectedBar(), name = orders.order[order];
  element("no-order").hidden = order >= 0;
  if ((element("an-order").hidden = order < 0)) return;
  element("order-name").textContent = name;
  element("order-facts").textContent = bar ? "" : `${orders.quantity[order]} × ${orders.product[order]}\n${describeOrder(order)}\n${orders.why_late?.[order] ?? ""}`;
  const fixed = bar && work.fixed?.[bar.id];
  element("an-operation").hidden = !bar;
  element("pin").hidden = Boolean(fixed);
  element("unpin").hidden = fixed !== "pinned";
  element("interrupt").hidden = fixed !== "under way";
  element("how").hidden = fixed === "under way";
  listEdits(element("order-edits"), (edit) => edit.order === name);
  if (filledFor === (filledFor = `${state.turn} ${name}`)) return;
  const due = orders.due_date?.[order] && new Date(`${orders.due_date[order]} UTC`).toISOString().slice(0, 16);
  forms.due.elements.due.value = shifts.length ? due : (orders.due[order] ?? "");
  forms.weight.elements.weight.value = orders.weight[order];
  forms.hold.elements.until.value = fieldOf(Math.min(data.span[0] + 5 * (data.dayLength || 1), data.limit));
}

for (const [kind, form] of Object.entries(forms)) {
  form.onsubmit = (event) => {
    event.preventDefault();
    const { name, day, from, to, ...values } = Object.fromEntries(new FormData(form));
    const edit = { kind, ...Object.fromEntries(Object.entries(values).map(([key, text]) => [key, sent(text)])) };
    if (name) edit.name = name;
    if (day) edit.hours = `${day} ${from}-${to}`;
    if (form.closest("#an-order")) edit.order = orders.order[view.order];
    act("edit", { edit });
  };
}
forms.shift.elements.name.onchange = ({ target }) => (target.dataset.chosen = target.value);

element("quoting").onsubmit = (event) => {
  event.preventDefault();
  const { product, quantity, due } = Object.fromEntries(new FormData(event.target));
  act("quote", { product, quantity: +quantity, due: sent(due) || null });
};

for (const tab of document.querySelectorAll("[role=tab]")) {
  tab.onclick = () => {
    for (const each of tab.parentElement.children) {
      each.ariaSelected = each === tab;
      element(each.getAttribute("aria-controls")).hidden = each !== tab;
    }
  };
}

const reading = element("reading"), nowBox = reading.querySelector("[name=now]");
element("read").onclick = () => {
  nowBox.value = data.now === null ? "" : fieldOf(data.now);
  reading.returnValue = "";
  reading.showModal();
};
element("this-minute").onclick = () => (nowBox.value = new Date(Date.now() - new Date().getTimezoneOffset() * MINUTE).toISOString().slice(0, 16));
reading.onclose = () => reading.returnValue && act("read", { now: sent(nowBox.value) || null });

element("an-operation").prepend(element("details"));
element("let-go").onclick = () => select();
element("clear").onclick = () => act("remove", { numbers: [...state.edits.keys()].filter((number) => state.edits[number].lapsed) });
canvas.addEventListener("described", showOrderPanel);
