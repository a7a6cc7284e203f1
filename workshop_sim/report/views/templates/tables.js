// Long tables show their first rows, and a button for the rest. The load has a choice of period.
const FIRST_ROWS = 12;

function foldTables() {
  for (const list of document.querySelectorAll(".rows:not(.seen)")) {
    const rows = [...list.querySelectorAll("tbody tr, li")], button = document.createElement("button");
    list.classList.add("seen");
    if (rows.length <= FIRST_ROWS + 3) continue;
    rows.slice(FIRST_ROWS).forEach((row) => row.classList.add("folded"));
    Object.assign(button, { className: "more", textContent: `Show all ${rows.length}` });
    button.onclick = () => [...rows.map((row) => row.classList.remove("folded")), button.remove()];
    list.after(button);
  }
}

function chooseLoad() {
  for (const grid of document.querySelectorAll(".grid")) grid.hidden = grid.dataset.by !== element("load-by").value;
}

document.addEventListener("change", ({ target }) => target.id === "load-by" && chooseLoad());
