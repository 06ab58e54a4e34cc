// Lets a file be dropped anywhere on the page, and refuses one that is too large before it is sent.

const zone = document.getElementById("drop");

if (zone) {
  const form = zone.querySelector("form");
  const input = form.querySelector("input[type=file]");
  const warning = document.getElementById("too-large");

  form.addEventListener("submit", (event) => {
    const [file] = input.files;
    const limit = Number(zone.dataset.maxBytes);
    warning.hidden = file.size <= limit;
    if (warning.hidden) return;
    warning.textContent = `${file.name} is larger than the limit of ${limit / 1e6} MB. Is it the right file?`;
    event.preventDefault();
  });
  input.addEventListener("change", () => form.requestSubmit());

  addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  addEventListener("dragleave", () => zone.classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const { files } = event.dataTransfer;
    if (files.length > 1) {
      warning.textContent = "Drop one file at a time.";
      warning.hidden = false;
    } else if (files.length) {
      input.files = files;
      form.requestSubmit();
    }
  });
}
