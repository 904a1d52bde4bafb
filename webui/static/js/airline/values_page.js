// My values: what each flight is worth in each slot, and the airline's own budget.

import { post } from "../api.js";
import { counted, fill, sentence, toast } from "../dom.js";
import { readAmount } from "./amounts.js";
import { limitCaution, unusualCaution } from "./cautions.js";
import { CellStates } from "./cell_states.js";
import { withoutRepeats } from "./packages.js";
import { api, byId, onView, page, plain, shown, units } from "./page.js";
import { refusal } from "./parts.js";
import { TableEditor } from "./table_editor.js";
import { amountAt, areSame, entriesOf, fromJson, toJson } from "./tables.js";
import { valuesDraft } from "./values_draft.js";

const budgetField = byId("budget");
let states = new CellStates();
let budget = page.values.budget;
let addedPackages = [];

function look(flight, slot, amount) {
  if (states.closedSlots.has(slot)) return { state: "locked", note: states.closedSlots.get(slot) };
  const bid = amountAt(states.entries, flight, slot);
  if (amount && bid > amount) return { state: "above", note: `your bid stands above this, at ${shown(bid)}, and cannot fall` };
  const { state, note } = states.held(flight, slot);
  if (!state && amount && amount < states.prices.get(slot)) return { state: "low", note: "the price has passed this value" };
  return { state, note: [note, bid && `your bid stands at ${shown(bid)}`].filter(Boolean).join("; ") };
}

const editor = new TableEditor(fromJson(page.values.maxima), {
  label: "My values",
  sideHeadings: ["Slot", "Price"],
  side: ({ id }) => [id, states.priceText(id)],
  floor: new Map(),
  frozen: () => false,
  closed: (_, slot) => states.closedSlots.get(slot),
  look,
  heading: (flight) => states.heading(flight),
  addPackages(packages) {
    addedPackages = [...addedPackages, ...packages];
    draft.changed();
  },
});
const { workbook } = editor;

function showBudget(amount) {
  budget = amount;
  budgetField.value = amount === null ? "" : shown(units(amount));
}

const sameBudget = (one, other) => (one && units(one)) === (other && units(other));

const draft = valuesDraft({
  content: () => ({
    maxima: toJson(workbook.table),
    budget,
    ...(addedPackages.length && { packages: withoutRepeats([...draft.saved.packages, ...addedPackages]) }),
  }),
  load(saved) {
    addedPackages = [];
    workbook.load(fromJson(saved.maxima));
    showBudget(saved.budget);
  },
  isBusy: () => editor.isBusy || budgetField.getAttribute("aria-invalid") === "true",
  matches: (saved) => areSame(fromJson(saved.maxima), workbook.table) && sameBudget(saved.budget, budget),
  combine(base, theirs) {
    const { clashes, apply } = editor.combine(fromJson(base.maxima), fromJson(theirs.maxima));
    return { clashes, apply: () => [apply(), sameBudget(base.budget, budget) && showBudget(theirs.budget)] };
  },
});

function drawCount() {
  const valued = [...workbook.table.values()].filter((column) => column.size).length;
  fill(byId("values-count"), valued ? `${counted([...entriesOf(workbook.table)].length, "value")} for ${counted(valued, "flight")}` : "No values yet");
}

/** A zero too many here would be suggested in the last call, so it is queried now. */
let checkedVersion = 0;
async function checkSaved() {
  const { version } = page.values;
  if (version === checkedVersion || page.current === "result") return;
  checkedVersion = version;
  const check = await post(api("/proxy/check"), {}).catch((error) => error);
  if (version !== checkedVersion) return;
  if (!(check instanceof Error)) fill(byId("value-cautions"), unusualCaution(check.unusual), limitCaution(check, "Suggested bids are scaled down to fit."));
  else fill(byId("value-cautions"), check.status === 422 && refusal("These values cannot all be bid", check));
}

budgetField.addEventListener("change", async () => {
  const text = budgetField.value.trim();
  const { amount, fault } = await readAmount(text);
  budgetField.setAttribute("aria-invalid", Boolean(fault));
  fill(byId("budget-fault"), fault && sentence(fault));
  if (fault) return;
  showBudget(text ? plain(amount) : null);
  draft.changed();
});
byId("copy-table").addEventListener("click", () => {
  const missing = [...entriesOf(states.submitted ?? states.entries)].filter(({ flight, slot }) => !amountAt(workbook.table, flight, slot));
  workbook.put(missing);
  toast(missing.length ? `${counted(missing.length, "blank cell")} filled from your bids.` : "You have no submitted bids to copy into blank cells.");
});
workbook.addEventListener("change", ({ detail }) => {
  if (detail.byUser) draft.changed();
  drawCount();
});
onView(() => {
  states = new CellStates();
  editor.draw();
  checkSaved();
});

showBudget(budget);
editor.draw();
drawCount();
checkSaved();
const [first] = entriesOf(workbook.table);
if (first) editor.goTo(first, { scrollPage: false });
