// Follows the reading of a large upload, and shows its outcome when that ends.

const progressLabel = document.querySelector("[data-progress]");

async function followProgress() {
  const { stage, share } = await (await fetch(progressLabel.dataset.progress)).json();
  if (!stage) return location.reload();
  progressLabel.querySelector("span").textContent = stage;
  progressLabel.querySelector("progress").value = 100 * share;
  setTimeout(followProgress, 700);
}

followProgress();
