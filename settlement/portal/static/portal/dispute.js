// Fills in the sum of the ticked lines, in whole cents. An amount that the carrier typed is left as it is.
const amount = document.querySelector("[name=amount]");
const boxes = [...document.querySelectorAll("[name=lines]")];

function sum() {
  const cents = boxes.filter((box) => box.checked).reduce((total, box) => total + BigInt(box.dataset.cents), 0n);
  return cents > 0n ? `${cents / 100n}.${String(cents % 100n).padStart(2, "0")}` : "";
}

let filled = sum();
for (const box of boxes) {
  box.addEventListener("change", () => {
    const isOurs = ["", filled].includes(amount.value.trim());
    filled = sum();
    if (isOurs) amount.value = filled;
  });
}
