// Stage I: the bid table, as a list of flights or as a grid, and what the round asks of it.

import { counted, fill } from "../dom.js";
import { CellStates } from "./cell_states.js";
import { Draft } from "./draft.js";
import { FlightFacts } from "./flight_facts.js";
import { FlightList } from "./flight_list.js";
import { byId, moveOnWithStage, onView, page, shown } from "./page.js";
import { oneAtATime, showSubmissionState } from "./parts.js";
import { raiseAtRisk, suggest } from "./raising.js";
import { TableEditor } from "./table_editor.js";
import { checkAndSubmit } from "./table_review.js";
import { areSame, differences, entriesOf, fromJson, toJson, withEntries } from "./tables.js";
import { addPackageValues } from "./values_draft.js";

// Beyond this many rows, a grid is mostly empty and mostly out of view.
const SLOTS_THAT_FIT = 15;

let states = new CellStates();
const isOver = () => page.view.public.stage > 1;
const hasClosed = () => page.view.public.prices_by_round.length > 0;
const isGrid = () => byId("workbench").dataset.showing === "grid";
const showsDemand = page.view.public.format === "lists" && innerWidth > 640;

/** A saved draft, with any flight or entry that stands and is missing from it. */
function tableOf(saved) {
  if (isOver()) return states.entries;
  const table = fromJson(saved.table);
  return withEntries(table, [...entriesOf(states.entries)].filter(({ flight, slot }) => !table.get(flight)?.has(slot)));
}

function side({ id, capacity }) {
  const needed = states.keepAlive.get(id);
  const keepAlive = states.closedSlots.has(id) ? "–" : needed ? shown(needed) : hasClosed() ? "safe" : "–";
  const demand = states.demand.has(id) ? `${states.demand.get(id)} for ${capacity}` : "–";
  return [id, ...(showsDemand ? [demand] : []), states.priceText(id), keepAlive];
}

const editor = new TableEditor(tableOf(page.drafts.table), {
  label: "Bid table",
  sideHeadings: ["Slot", ...(showsDemand ? ["Demand"] : []), "Price", ...(isOver() ? [] : ["Keep alive"])],
  side,
  get floor() {
    return states.entries;
  },
  frozen: () => isOver() && "Stage I has ended, so the table is final.",
  closed: (flight, slot) => states.closed(flight, slot),
  look: (flight, slot, amount) => states.look(flight, slot, amount),
  heading: (flight) => states.heading(flight),
  addPackages: addPackageValues,
  showElsewhere(cell, mustShow) {
    if (!isGrid() && mustShow) flightList.open(cell);
    return !isGrid();
  },
});
const { workbook, sheet } = editor;
let facts = new FlightFacts(states, editor);
const flightList = new FlightList(editor, () => facts);

const draft = new Draft("table", {
  content: () => ({ table: toJson(workbook.table) }),
  load: (saved) => workbook.load(tableOf(saved)),
  isBusy: () => editor.isBusy || flightList.isTyping,
  matches: (saved) => areSame(fromJson(saved.table), workbook.table),
  combine: (base, theirs) => editor.combine(fromJson(base.table), fromJson(theirs.table)),
});

function submissionState() {
  const { submitted, entries } = states;
  const unsent = differences(submitted ?? entries, workbook.table).length;
  if (unsent) return ["warn", `${counted(unsent, "change")} not submitted`];
  if (submitted) return ["good", "Submitted as shown"];
  return ["info", page.view.task === "submit_table" ? "Not submitted in this round" : "No changes in the draft"];
}

function advice(waiting) {
  if (page.view.cannot_bid) return "None of your bids can rise any more.";
  if (!page.suggestion) return "Save your values, and each round's bids can be suggested from them.";
  return waiting ? `${counted(waiting, "flight needs", "flights need")} action. A suggestion never passes your values.` : "No flight needs a higher bid.";
}

function drawPanel() {
  flightList.draw();
  for (const control of document.querySelectorAll("[data-finds]")) {
    const { length } = editor.cellsThatAre(control.dataset.finds);
    control.querySelector("b").textContent = length.toLocaleString("en");
    control.disabled = length === 0;
  }
  const waiting = flightList.count("action");
  const isSuggestingNext = Boolean(page.suggestion) && waiting > 0;
  fill(byId("advice"), advice(waiting));
  byId("suggest").classList.toggle("primary", isSuggestingNext);
  byId("check").classList.toggle("primary", !isSuggestingNext);
  byId("raise-all").disabled = editor.cellsThatAre("at-risk").length === 0;
  byId("suggest").disabled = byId("check").disabled = isOver();
  showSubmissionState(...submissionState());
}

function showView(name) {
  byId("workbench").dataset.showing = name;
  for (const control of document.querySelectorAll(".switch [data-view]")) control.setAttribute("aria-pressed", control.dataset.view === name);
  if (name !== "grid") return;
  sheet.draw();
  const [first] = entriesOf(new Map(editor.columns.map((flight) => [flight, workbook.table.get(flight)])));
  if (first) editor.goTo(first, { scrollPage: false });
  else sheet.focus();
}

for (const control of document.querySelectorAll("[data-view]")) {
  control.addEventListener("click", () => {
    history.replaceState(null, "", `#${control.dataset.view}`);
    showView(control.dataset.view);
  });
}
for (const control of document.querySelectorAll("[data-finds]")) {
  control.addEventListener("click", () => {
    const cells = editor.cellsThatAre(control.dataset.finds);
    const here = cells.findIndex(({ flight, slot }) => flight === editor.flight && slot === editor.slots[sheet.active.row]?.id);
    editor.goTo(cells[(here + 1) % cells.length]);
  });
}
byId("suggest").addEventListener("click", oneAtATime(() => suggest(editor)));
byId("raise-all").addEventListener("click", () => raiseAtRisk(editor, states, editor.cellsThatAre("at-risk")));
byId("raise-selected").addEventListener("click", () => raiseAtRisk(editor, states, editor.editable(sheet.selected(), () => null)));
byId("check").addEventListener("click", oneAtATime(() => checkAndSubmit(editor, draft, () => states)));

workbook.addEventListener("change", ({ detail }) => {
  if (detail.byUser) draft.changed();
  drawPanel();
});

// A close or a remedy changes what stands, and so what an earlier draft would mean.
const moment = () => [page.view.public.prices_by_round.length, page.view.public.remedies.length].join();
let drawnAt = moment();
onView(() => {
  states = new CellStates();
  facts = new FlightFacts(states, editor);
  editor.markRefused([]);
  drawPanel();
  if (moment() === drawnAt) return;
  drawnAt = moment();
  workbook.load();
  flightList.choose(editor.filter.group);
});
moveOnWithStage(() => draft.isUnsaved);

const asked = location.hash.slice(1);
editor.draw();
showView(["flights", "grid"].includes(asked) ? asked : page.slots.length > SLOTS_THAT_FIT ? "flights" : "grid");
drawPanel();
