// A check's running totals, in whole cents. The server works them out again, and the form does without this script.

(() => {
  const form = document.querySelector("#check");
  const checkAmount = form.querySelector("[name=amount]");
  const total = (name) => form.querySelector(`[data-total=${name}]`);

  function cents(text) {
    const [, whole, part = ""] = text.replace(/[$,\s]/g, "").match(/^(\d*)(?:\.(\d{0,2}))?$/) ?? [];
    return BigInt((whole ?? "") + part.padEnd(2, "0"));
  }
  const figure = (amount) => `${(amount / 100n).toLocaleString("en-US")}.${String(amount % 100n).padStart(2, "0")}`;

  const rows = [...form.querySelectorAll("tbody[data-unpaid]")].map((body) => ({
    body,
    unpaid: cents(body.dataset.unpaid),
    undisputed: cents(body.dataset.undisputed),
    ...Object.fromEntries([...body.querySelectorAll("[data-part]")].map((field) => [field.dataset.part, field])),
  }));
  const asked = (row) => row.undisputed || row.unpaid;
  const paid = (row) => (!row.pay.checked ? 0n : row.amount.value.trim() ? cents(row.amount.value) : asked(row));
  const applied = () => rows.reduce((sum, row) => sum + paid(row), 0n);

  function tick(row, amount) {
    row.pay.checked = amount > 0n;
    row.amount.value = amount > 0n ? figure(amount) : "";
  }

  function show() {
    for (const row of rows) {
      const short = row.pay.checked ? row.undisputed - paid(row) : 0n;
      row.body.classList.toggle("ticked", row.pay.checked);
      row.body.querySelector(".short").hidden = row.reason.disabled = row.dispute.disabled = short <= 0n;
      if (short > 0n) row.body.querySelector("[data-short]").textContent = `$${figure(short)} short.`;
      row.reason.required = row.dispute.checked;
    }
    const left = cents(checkAmount.value) - applied();
    total("check").textContent = `$${figure(cents(checkAmount.value))}`;
    total("applied").textContent = `$${figure(applied())}`;
    total("name").textContent = left < 0n ? "More than the check" : "Left over";
    total("left").textContent = `$${figure(left < 0n ? -left : left)}`;
    total("left").className = left < 0n ? "danger" : left > 0n ? "warning" : applied() ? "good" : "";
    form.querySelector("#left-over").hidden = left <= 0n;
  }

  for (const row of rows) {
    // A tick takes what is left of the check, up to what the invoice asks for.
    row.pay.addEventListener("change", () => {
      if (!row.pay.checked) return tick(row, 0n);
      const left = cents(checkAmount.value) - applied() + paid(row);
      tick(row, left > 0n && left < asked(row) ? left : asked(row));
    });
    row.amount.addEventListener("input", () => (row.pay.checked = row.amount.value.trim() !== ""));
  }

  const oldestFirst = form.querySelector("#oldest-first");
  oldestFirst?.addEventListener("click", () => {
    if (!checkAmount.reportValidity()) return;
    let left = cents(checkAmount.value);
    for (const row of rows) {
      tick(row, left < row.undisputed ? left : row.undisputed);
      left -= paid(row);
    }
    show();
  });

  // A check is not posted by an Enter that was meant to end a figure.
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());
  form.addEventListener("input", show);
  form.addEventListener("change", show);
  form.querySelector(".totals").hidden = false;
  if (oldestFirst) oldestFirst.hidden = false;
  show();
})();
