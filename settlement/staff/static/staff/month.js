// A step's upload button asks for the file at once, and sends it to be checked.

const chooser = document.querySelector("#send [type=file]");

for (const button of document.querySelectorAll("[data-choose-file]")) {
  button.addEventListener("click", () => {
    chooser.value = "";
    chooser.click();
  });
}

// Before Unfold's own handler, which looks for a text field to write the file's name in.
document.addEventListener(
  "change",
  (event) => {
    if (event.target !== chooser) return;
    event.stopPropagation();
    if (chooser.files.length) chooser.form.submit();
  },
  true,
);
