// Shows the PVU and the first bill as a filing is typed. The server works them out, as it does for a bill.
const outlook = document.getElementById("outlook");
const form = outlook.closest("form");
let latest = 0;

async function refresh() {
  const turn = ++latest;
  const query = new URLSearchParams([...new FormData(form)].filter(([name]) => ["accounts", "pvu_c"].includes(name)));
  const answer = await fetch(`${outlook.dataset.source}?${query}`, { redirect: "manual" });
  const html = answer.ok ? await answer.text() : "";
  if (turn === latest) outlook.innerHTML = html;
}

let pause;
form.addEventListener("input", ({ target }) => {
  if (!["accounts", "pvu_c"].includes(target.name)) return;
  clearTimeout(pause);
  pause = setTimeout(refresh, 200);
});
refresh();
