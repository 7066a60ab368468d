// Fetches the rest of the review, keeps the most unusual bills first, and adds up what is ticked.

const form = document.querySelector("#review");
const table = form.querySelector("table");
const working = form.querySelector("#working");
const tickAll = form.querySelector("#all");
const ticks = () => [...form.querySelectorAll("[name=bills]")];
const counted = (count, noun) => `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

function dollars(bills) {
  const cents = bills.reduce((sum, bill) => sum + BigInt(bill.dataset.cents), 0n);
  const size = cents < 0n ? -cents : cents;
  return `${cents < 0n ? "-" : ""}$${(size / 100n).toLocaleString("en-US")}.${String(size % 100n).padStart(2, "0")}`;
}

function addUp() {
  const all = (selector) => [...table.querySelectorAll(`tbody${selector}`)];
  const bills = all("[data-cents]");
  const sums = { bills: bills.length, total: dollars(bills), unusual: all("[data-cents].unusual").length, without: all(":not([data-cents])").length };
  for (const [name, value] of Object.entries(sums)) form.querySelector(`[data-sum=${name}]`).textContent = value.toLocaleString("en-US");
  form.querySelector("#bills").hidden = !table.tBodies.length;
  form.querySelector("#nothing").hidden = Boolean(table.tBodies.length || form.dataset.after);
  if (!tickAll) return;
  const chosen = all(":has([name=bills]:checked)");
  const unusual = chosen.filter((bill) => bill.matches(".unusual")).length;
  tickAll.checked = chosen.length > 0 && chosen.length === bills.length;
  tickAll.indeterminate = chosen.length > 0 && !tickAll.checked;
  tickAll.disabled = Boolean(form.dataset.after);
  form.querySelector("[type=submit]").disabled = !chosen.length || Boolean(form.dataset.after);
  form.querySelector("#chosen").textContent = chosen.length
    ? `${counted(chosen.length, "bill")} for ${dollars(chosen)}${unusual ? `, ${unusual} of them unusual` : ""}`
    : "Tick the bills to issue.";
}

async function fetchTheRest() {
  while (form.dataset.after) {
    const part = await (await fetch(`?after=${form.dataset.after}`)).json();
    table.insertAdjacentHTML("beforeend", part.rows);
    table.append(...[...table.tBodies].sort((one, other) => other.dataset.rank - one.dataset.rank));
    form.dataset.after = part.after ?? "";
    Object.assign(working.querySelector("progress"), { max: part.accounts, value: part.done });
    working.querySelector("span").textContent = `Working out the bills: ${part.done.toLocaleString("en-US")} of ${counted(part.accounts, "account")}.`;
    addUp();
  }
  working.hidden = true;
}

form.addEventListener("change", (event) => {
  if (event.target === tickAll) for (const tick of ticks()) tick.checked = tickAll.checked;
  addUp();
});
// As one field, since the server takes only so many.
form.addEventListener("formdata", ({ formData }) => formData.set("bills", formData.getAll("bills").join(" ")));
form.addEventListener("submit", () => (form.querySelector("[type=submit]").disabled = true));
window.addEventListener("pageshow", addUp);

addUp();
fetchTheRest().catch(() => {
  working.className = "note danger";
  working.textContent = "The rest of the bills could not be fetched, so this list is not complete. Reload the page.";
});
