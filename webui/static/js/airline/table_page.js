// Stage I: the bid table, and what the round asks of it.

import { counted, toast } from "../dom.js";
import { Draft } from "./draft.js";
import { byId, moveOnWithStage, onView, page, shown } from "./page.js";
import { oneAtATime, showSubmissionState } from "./parts.js";
import { CellStates } from "./cell_states.js";
import { TableEditor } from "./table_editor.js";
import { checkAndSubmit } from "./table_review.js";
import { amountAt, areSame, differences, entriesOf, fromJson, toJson, withEntries } from "./tables.js";

let states = new CellStates();
const isOver = () => page.view.public.stage > 1;

/** A saved draft, with any flight or entry that stands and is missing from it. */
function tableOf(saved) {
  if (isOver()) return states.entries;
  const table = fromJson(saved.table);
  return withEntries(table, [...entriesOf(states.entries)].filter(({ flight, slot }) => !table.get(flight)?.has(slot)));
}

const editor = new TableEditor(tableOf(page.drafts.table), {
  label: "Bid table",
  sideHeadings: ["Slot", "Price", ...(isOver() ? [] : ["Keep alive"])],
  side({ id }) {
    const needed = states.keepAlive.get(id);
    const isSafe = page.view.public.prices_by_round.length > 0 && !isOver();
    const keepAlive = states.closedSlots.has(id) ? "–" : needed ? shown(needed) : isSafe ? "safe" : "–";
    return [id, shown(states.prices.get(id)), keepAlive];
  },
  get floor() {
    return states.entries;
  },
  frozen: () => isOver() && "Stage I has ended, so the table is final.",
  closed: (flight, slot) => states.closed(flight, slot),
  look: (flight, slot, amount) => states.look(flight, slot, amount),
  heading: (flight) => states.heading(flight),
});
const { workbook, sheet } = editor;

const draft = new Draft("table", {
  content: () => ({ table: toJson(workbook.table) }),
  load: (saved) => workbook.load(tableOf(saved)),
  isBusy: () => editor.isBusy,
  matches: (saved) => areSame(fromJson(saved.table), workbook.table),
  combine: (base, theirs) => editor.combine(fromJson(base.table), fromJson(theirs.table)),
});

function raise(cells) {
  const low = cells.filter(({ flight, slot }) => states.isAtRisk(flight, slot, amountAt(workbook.table, flight, slot)));
  workbook.put(low.map(({ flight, slot }) => ({ flight, slot, entry: states.required(flight, slot) })));
  toast(low.length ? `${counted(low.length, "entry", "entries")} raised in your draft.` : "No selected cell is at risk.");
  sheet.focus();
}

function submissionState() {
  const { submitted, entries } = states;
  const unsent = differences(submitted ?? entries, workbook.table).length;
  if (unsent) return ["warn", `${counted(unsent, "change")} not submitted`];
  if (submitted) return ["good", "Submitted as shown"];
  return ["info", page.view.task === "submit_table" ? "Not submitted in this round" : "No changes in the draft"];
}

function drawPanel() {
  for (const control of document.querySelectorAll("[data-finds]")) {
    const { length } = editor.cellsThatAre(control.dataset.finds);
    control.querySelector("b").textContent = length.toLocaleString("en");
    control.disabled = length === 0;
  }
  byId("raise-all").disabled = editor.cellsThatAre("at-risk").length === 0;
  byId("check").disabled = isOver();
  showSubmissionState(...submissionState());
}

for (const control of document.querySelectorAll("[data-finds]")) {
  control.addEventListener("click", () => {
    const cells = editor.cellsThatAre(control.dataset.finds);
    const here = cells.findIndex(({ flight, slot }) => flight === editor.flight && slot === page.slots[sheet.active.row]?.id);
    editor.goTo(cells[(here + 1) % cells.length]);
  });
}
byId("raise-all").addEventListener("click", () => raise(editor.cellsThatAre("at-risk")));
byId("raise-selected").addEventListener("click", () => raise(editor.editable(sheet.selected(), () => null)));
byId("check").addEventListener("click", oneAtATime(() => checkAndSubmit(editor, draft, () => states)));

workbook.addEventListener("change", ({ detail }) => {
  if (detail.byUser) draft.changed();
  drawPanel();
});
onView(() => {
  states = new CellStates();
  editor.markRefused([]);
  drawPanel();
});
moveOnWithStage(() => draft.isUnsaved);

editor.draw();
drawPanel();
const [first] = entriesOf(workbook.table);
if (first) editor.goTo(first, { scrollPage: false });
else sheet.focus();
