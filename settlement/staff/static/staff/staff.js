// What Unfold's pages lack for people who use the keyboard or a screen reader, and our drop-downs.

function focusFilters() {
  document.querySelector("#changelist-filter :is(select, input:not([type=hidden]), a)")?.focus();
}

function nameFields() {
  for (const field of document.querySelectorAll(".tabular td[data-label] :is(input, select, textarea)")) {
    field.ariaLabel = field.closest("td").dataset.label;
  }
  for (const list of document.querySelectorAll("select + .select2 [role=combobox]")) {
    const select = list.closest(".select2").previousElementSibling;
    list.removeAttribute("aria-labelledby");
    list.ariaLabel = select.ariaLabel ?? select.labels[0]?.textContent.trim();
    list.querySelector("[role=textbox]")?.setAttribute("aria-label", list.ariaLabel);
  }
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
  // Unfold opens the sidebar and its menus from elements that take no focus.
  const openers = ":is(#header-inner, #nav-sidebar, .related-widget-wrapper) [x-on\\:click], [x-on\\:click^=openTheme]";
  for (const control of document.querySelectorAll(`:is(${openers}):not([href], button)`)) {
    const related = document.getElementById(control.closest(".related-widget-wrapper")?.dataset.id);
    control.tabIndex = 0;
    control.role = "button";
    if (!control.closest("#nav-sidebar")) control.ariaLabel = "Menu";
    control.addEventListener("keydown", (event) => {
      if (event.target === control && ["Enter", " "].includes(event.key)) {
        event.preventDefault();
        control.click();
        // A field's menu stands at the end of the page, where Tab would not lead.
        setTimeout(() => related?.querySelector("a[href]")?.focus(), 100);
      }
    });
    related?.addEventListener("keydown", (event) => event.key === "Escape" && control.focus());
  }

  document.querySelector(".menu [aria-current]")?.scrollIntoView({ block: "nearest" });

  const content = document.querySelector("#content");
  if (content) {
    content.tabIndex = -1;
    const skip = Object.assign(document.createElement("button"), { className: "skip button", textContent: "Skip to content" });
    skip.addEventListener("click", () => content.focus());
    document.body.prepend(skip);
  }

  // On a phone, Unfold labels a list's first cell as its checkbox, even where it has none.
  for (const cell of document.querySelectorAll("#result_list tbody td[data-label]:first-child:not(:has(input))")) {
    cell.dataset.label = document.querySelector("#result_list thead th .text")?.textContent.trim() ?? "";
  }

  // A heading, and the dash for no value, line up with their column's figures.
  const figures = document.querySelectorAll("#result_list tbody .figure");
  for (const column of new Set([...figures].map((figure) => figure.closest("td, th").cellIndex))) {
    for (const row of document.querySelectorAll("#result_list tr")) row.cells[column]?.classList.add("over-figures");
  }
});

// Searchable lists are drawn once jQuery is ready, and a table's rows as they are added.
window.addEventListener("load", () => (window.django?.jQuery ?? setTimeout)(nameFields));
document.addEventListener("formset:added", () => setTimeout(nameFields));
