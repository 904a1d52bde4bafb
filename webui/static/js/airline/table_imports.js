// Filling a table from a spreadsheet or a schedule. Either shows a preview, and changes only the draft.

import { post } from "../api.js";
import { counted, element, fill, notice, sentence } from "../dom.js";
import { api, byId, page } from "./page.js";
import { Dialog, button, changesTable, list, oneAtATime, refusal, section, stats } from "./parts.js";
import { amountAt, differences, entriesOf, fromJson, withEntries } from "./tables.js";

/** Send a dialog's form to its action, and give `preview` the answer. A refusal keeps the form as it is. */
export function useUploadForm(id, preview) {
  const form = byId(id);
  const faults = form.querySelector("[data-faults]");
  form.closest("dialog").addEventListener("close", () => fill(faults));
  form.addEventListener(
    "submit",
    oneAtATime(async () => {
      const file = form.elements.file;
      try {
        // A browser that is cut off while it sends does not see the server's reason.
        const megabytes = Number(file.dataset.megabytes);
        if (file.files[0].size > megabytes * 2 ** 20) throw new Error(`the file is larger than the limit of ${megabytes} MB`);
        const answer = await post(form.getAttribute("action"), new FormData(form));
        form.closest("dialog").close();
        preview(answer);
      } catch (error) {
        fill(faults, refusal("Nothing was imported", error));
        faults.scrollIntoView({ block: "nearest" });
      }
      // A browser will not send a chosen file again once it has been corrected on disk.
      if (id === "upload-form") file.value = "";
    }),
  );
}

export const notesNotice = (notes) => notes.length > 0 && notice("warn", "Please note", list(notes.map(sentence)));

/** An upload's amounts with too many decimals are rounded down only if the preview is taken. */
export function roundingOffer(rounded) {
  const title = `${counted(rounded.length, "amount has", "amounts have")} more decimals than the currency`;
  return {
    shown: rounded.length > 0 && notice("warn", title, list(rounded.map(sentence))),
    verb: rounded.length ? "Round down and put in the draft" : "Put in the draft",
  };
}

/** What stands cannot be taken away, so a file that leaves it out leaves it as it is. */
function overFloor(table, floor) {
  const missing = [...entriesOf(floor)].filter(({ flight, slot }) => !amountAt(table, flight, slot));
  return { table: withEntries(table, missing), kept: missing.length };
}

/** Sets up the import dialogs. The function returned previews a pasted table as if it were a file. */
export function useImports(editor) {
  const { workbook, terms } = editor;

  function preview({ table: uploaded, notes, packages = [], rounded = [] }) {
    const { table, kept } = overFloor(fromJson(uploaded), terms.floor);
    const changes = differences(workbook.table, table);
    const dropped = workbook.flights.filter((flight) => !table.has(flight));
    const added = [...table.keys()].filter((flight) => !workbook.table.has(flight));
    const faulty = changes.filter(({ flight, slot, after }) => terms.look(flight, slot, after).state.includes("faulty"));
    const warnings = [
      dropped.length > 0 && `${counted(dropped.length, "flight")} of your draft will be removed: ${dropped.join(", ")}`,
      kept > 0 && `${counted(kept, "entry that stands is", "entries that stand are")} missing here, and will be kept`,
      faulty.length > 0 && `${counted(faulty.length, "cell is", "cells are")} locked or below what stands, and will be marked`,
      ...notes,
    ].filter(Boolean);
    const suggest = element("input", { type: "checkbox", checked: true });
    const offer = `Also add ${counted(packages.length, "suggested bank or shuttle package")} to my values`;
    const [dialog, rounding] = [new Dialog(), roundingOffer(rounded)];
    const apply = oneAtATime(async () => {
      if (!editor.mayEdit()) return;
      workbook.edit(table);
      if (packages.length && suggest.checked) await terms.addPackages(packages);
      dialog.close();
      const first = changes.find(({ after }) => after);
      if (first) editor.goTo(first, { scrollPage: false });
    });
    dialog.show(
      "Preview",
      [
        element("p", { class: "muted" }, "This replaces your draft, and you can undo it. Nothing is submitted."),
        stats(["Flights", table.size, `${added.length} new`], ["Entries", [...entriesOf(table)].length], ["Cells that change", changes.length]),
        rounding.shown,
        notesNotice(warnings),
        packages.length > 0 && element("label", { class: "choice" }, suggest, offer),
        changes.length > 0 && section("Changes", changesTable("Changes", changes, ["Draft", "Imported"])),
      ],
      [dialog.closer(), button(rounding.verb, apply, "primary")],
      "large",
    );
  }

  useUploadForm("upload-form", preview);
  useUploadForm("schedule-form", preview);

  return async (text) => {
    const form = new FormData();
    form.set("file", new Blob([text]), "pasted.csv");
    form.set("round_down", "true");
    try {
      preview(await post(api("/uploads/table"), form));
    } catch (error) {
      new Dialog().showRefusal("Nothing was pasted", error);
    }
  };
}
