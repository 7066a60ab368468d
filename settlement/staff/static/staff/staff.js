// What Unfold's pages lack for people who use the keyboard, and our drop-downs.

function focusFilters() {
  document.querySelector("#changelist-filter :is(select, input:not([type=hidden]), a)")?.focus();
}

function closeDropdowns(except) {
  for (const dropdown of document.querySelectorAll("details.dropdown[open]")) {
    if (dropdown !== except) dropdown.open = false;
  }
}

document.addEventListener("click", (event) => closeDropdowns(event.target.closest("summary")?.parentElement));
document.addEventListener("keydown", (event) => event.key === "Escape" && closeDropdowns());

// Unfold writes a chosen file's name into the nearest text field, which in our own forms is some other field.
document.addEventListener("change", (event) => event.target.matches(".form [type=file]") && event.stopPropagation(), true);

document.addEventListener("DOMContentLoaded", () => {
  // Unfold opens the sidebar and the user's menu from elements that take no focus.
  for (const control of document.querySelectorAll(":is(#header-inner, #nav-sidebar) [x-on\\:click]:not([href], button)")) {
    control.tabIndex = 0;
    control.role = "button";
    if (control.closest("#header-inner")) control.ariaLabel = "Menu";
    control.addEventListener("keydown", (event) => {
      if (event.target === control && ["Enter", " "].includes(event.key)) {
        event.preventDefault();
        control.click();
      }
    });
  }

  document.querySelector(".menu [aria-current]")?.scrollIntoView({ block: "nearest" });

  const content = document.querySelector("#content");
  if (content) {
    content.tabIndex = -1;
    const skip = Object.assign(document.createElement("button"), { className: "skip button", textContent: "Skip to content" });
    skip.addEventListener("click", () => content.focus());
    document.body.prepend(skip);
  }

  // A heading stands over its figures.
  for (const figure of document.querySelectorAll("#result_list tbody .figure")) {
    const column = figure.closest("td, th").cellIndex;
    document.querySelector("#result_list thead tr").cells[column]?.classList.add("over-figures");
  }
});
