// The screen shows one dispatch list. The browser's own Print gives the report and the group's lists.
const lists = [...document.querySelectorAll("#dispatch article")];

function cutLists() {
  const days = Number(element("days").value) || Infinity, group = element("group").value;
  const choice = element("listed"), before = choice.value;
  choice.replaceChildren();
  for (const list of lists) {
    const rows = [...list.querySelectorAll("tbody tr")], day = JSON.parse(list.dataset.days);
    rows.forEach((row, at) => (row.hidden = day[at] > days));
    const later = rows.filter((row) => row.hidden).length;
    list.querySelector(".later").textContent = later ? `; ${later} more after ${days === 1 ? "that day" : `these ${days} days`}` : "";
    list.hidden = later === rows.length || !JSON.parse(list.dataset.groups).includes(group);
    if (!list.hidden) choice.add(new Option(list.dataset.name, list.dataset.name, false, list.dataset.name === before));
  }
  lists.forEach((list) => list.classList.toggle("first", list === lists.find((each) => !each.hidden)));
  element("print-all").textContent = `Print all ${choice.length}, one list a page`;
  element("print-one").disabled = element("print-all").disabled = !choice.length;
  chooseList();
}

function chooseList() {
  lists.forEach((list) => list.classList.toggle("chosen", list.dataset.name === element("listed").value));
}

function printOnly(what) {
  document.body.dataset.print = what;
  window.print();
}

if (lists.length) {
  element("listed").onchange = chooseList;
  element("group").onchange = element("days").oninput = cutLists;
  element("print-one").onclick = () => printOnly("one");
  element("print-all").onclick = () => printOnly("all");
  window.onafterprint = () => delete document.body.dataset.print;
  cutLists();
}
