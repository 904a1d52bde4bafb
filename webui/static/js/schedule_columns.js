// Shows how each column of a chosen schedule will be read, and again after each change.

import { post } from "./api.js";

const START_BYTES = 2 ** 20;
const LARGEST_ARCHIVE = 32 * 2 ** 20;

/** A zip archive or a workbook can only be read whole. Of any other file, the start is enough. */
async function enoughOf(file) {
  if ((await file.slice(0, 2).text()) !== "PK") return file.slice(0, START_BYTES);
  if (file.size > LARGEST_ARCHIVE) throw new Error("The archive is too large. It can still be sent.");
  return file;
}

function watch(part) {
  const input = document.getElementById(part.dataset.columnsOf);
  const columns = part.querySelector("[data-columns]");
  const namedFor = part.querySelector('[name="columns_named_for"]');
  let latest = 0;

  async function show() {
    latest += 1;
    const own = latest;
    const [file] = input.files;
    if (!file) return;
    const body = new FormData();
    for (const field of part.querySelectorAll("[name]")) body.append(field.name, field.value);
    try {
      body.append("file", await enoughOf(file), file.name);
      const { html } = await post(part.dataset.url, body);
      if (own !== latest) return;
      const focused = columns.contains(document.activeElement) && document.activeElement.name;
      columns.innerHTML = html;
      if (focused) columns.querySelector(`[name="${focused}"]`)?.focus();
    } catch (error) {
      if (own !== latest) return;
      // The choices made so far stay in the form.
      const note = columns.querySelector("[data-failed]") ?? document.createElement("p");
      Object.assign(note, { className: "hint", textContent: `No preview. ${error.message}` });
      note.dataset.failed = "";
      columns.prepend(note);
    }
  }

  function forget() {
    latest += 1;
    columns.replaceChildren();
  }

  input.addEventListener("change", () => {
    // Columns that were named for one file must not be applied to another.
    const name = input.files[0]?.name ?? "";
    if (name !== namedFor.value) forget();
    namedFor.value = name;
    show();
  });
  input.form.addEventListener("reset", forget);
  part.addEventListener("change", show);
}

for (const part of document.querySelectorAll("[data-columns-of]")) watch(part);
