// The grid of a new filing: one box ticks them all, and a review that no longer fits the figures cannot be saved.
{
  const form = document.querySelector("#filing");
  const all = form.querySelector("[data-ticks-all]");
  const ticks = [...form.querySelectorAll("[name^=tick-]")];

  const showTicks = () => {
    if (!all) return;
    all.checked = ticks.every((tick) => tick.checked);
    all.indeterminate = !all.checked && ticks.some((tick) => tick.checked);
  };

  form.addEventListener("input", (event) => {
    if (event.target === all) for (const tick of ticks) tick.checked = all.checked;
    showTicks();
    const save = form.querySelector("[name=save]");
    if (save) {
      save.removeAttribute("name");
      save.textContent = "Review again";
    }
  });
  showTicks();
}
