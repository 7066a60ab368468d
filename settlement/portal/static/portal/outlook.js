// Shows what a filing would come to as it is typed. The server works that out, as it does for a bill.
const outlook = document.getElementById("outlook");
const form = outlook.closest("form");
const fields = ["accounts", "pvu_c", "pvu_applies_to", "piu", "plu", "applies_to", "trunk_group"];
let latest = 0;

async function refresh() {
  const turn = ++latest;
  const query = new URLSearchParams([...new FormData(form)].filter(([name]) => fields.includes(name)));
  const answer = await fetch(`${outlook.dataset.source}?${query}`, { redirect: "manual" });
  const html = answer.ok ? await answer.text() : "";
  if (turn === latest) outlook.innerHTML = html;
}

let pause;
form.addEventListener("input", ({ target }) => {
  if (!fields.includes(target.name)) return;
  clearTimeout(pause);
  pause = setTimeout(refresh, 200);
});
refresh();
