// The proxy's maxima, and handing a stage to it or taking it back.

import { get, put } from "../api.js";
import { counted, element, fill, notice, toast } from "../dom.js";
import { refresh } from "../live.js";
import { Draft } from "./draft.js";
import { landings, nameOf } from "./packages.js";
import { api, byId, onView, page, shown, units, withCode } from "./page.js";
import { Dialog, badge, button, oneAtATime, section, stats, table } from "./parts.js";
import { CellStates } from "./cell_states.js";
import { TableEditor } from "./table_editor.js";
import { amountAt, amountOf, areSame, entriesOf, fromJson, toJson } from "./tables.js";

const STAGES = { 1: "Stage I", 2: "Stage II" };
const settingsOf = ({ packages, style, stages }) => ({ packages, style, stages });

let states = new CellStates();
let settings = settingsOf(page.drafts.proxy);
const stage = () => page.view.public.stage;

function frozen() {
  if (stage() > 2) return "A proxy has no part in Stage III.";
  // A proxy at work would bid a slip of the finger before it could be undone.
  return settings.stages.includes(stage()) && "Take the stage back from your proxy before you change its maxima.";
}

const editor = new TableEditor(fromJson(page.drafts.proxy.maxima), {
  label: "Maximum values",
  sideHeadings: ["Slot", "Price"],
  side: ({ id }) => [id, shown(states.prices.get(id))],
  floor: new Map(),
  frozen,
  closed: (flight, slot) => states.closedSlots.get(slot),
  look(flight, slot, amount) {
    if (states.closedSlots.has(slot)) return { state: "locked", note: states.closedSlots.get(slot) };
    const bid = amountAt(states.entries, flight, slot);
    const { state, note } = states.held(flight, slot);
    if (!state && amount && amount < states.prices.get(slot)) return { state: "low", note: "the price has passed this maximum" };
    return { state, note: [note, bid && `your bid stands at ${shown(bid)}`].filter(Boolean).join("; ") };
  },
  heading: (flight) => states.heading(flight),
});
const { workbook } = editor;
const content = () => ({ maxima: toJson(workbook.table), ...settings });

function adopt(saved) {
  settings = settingsOf(saved);
  draw();
  refresh();
}

const draft = new Draft("proxy", {
  content,
  load(saved) {
    workbook.load(fromJson(saved.maxima));
    adopt(saved);
  },
  isBusy: () => editor.isBusy,
  matches: (saved) => areSame(fromJson(saved.maxima), workbook.table) && JSON.stringify(settingsOf(saved)) === JSON.stringify(settings),
  combine(base, theirs) {
    const { clashes, apply } = editor.combine(fromJson(base.maxima), fromJson(theirs.maxima));
    return { clashes, apply: () => [apply(), adopt(theirs)] };
  },
});

async function change(changes, done, dialog = new Dialog()) {
  const next = { ...content(), ...changes };
  if (!next.stages.includes(2)) next.packages = [];
  try {
    await draft.saveBy(next, (version) => put(api("/drafts/proxy"), { ...next, version }));
    dialog.close();
    adopt(next);
    toast(done, "good");
  } catch (error) {
    dialog.showRefusal("Nothing has changed", error);
  }
}

function confirmHandOver(number, body, changes = () => ({})) {
  const dialog = new Dialog();
  const hand = () => change({ ...changes(), stages: [...settings.stages, number].sort() }, `Your proxy has ${STAGES[number]}.`, dialog);
  dialog.show(`Hand ${STAGES[number]} to a proxy?`, body, [dialog.closer(), button("Hand over", oneAtATime(hand), "primary")], "large");
}

async function handOverTables() {
  const amounts = [...entriesOf(workbook.table)].map(({ entry }) => amountOf(entry)).filter(Boolean);
  if (!amounts.length) return toast("Enter your maximum values first.", "warn");
  confirmHandOver(1, [
    stats(["Flights", workbook.flights.length], ["Maxima", amounts.length], ["The highest", withCode(amounts.reduce((a, b) => Math.max(a, b)))]),
    element("p", {}, "It submits in every round in which you have not, starting now, and never above these values. Its bids bind you as your own do."),
  ]);
}

async function handOverTurns() {
  const listed = await get(api("/drafts/packages"));
  const packages = listed.packages.filter(({ amount }) => units(amount));
  const styles = [
    ["forthcoming", "Forthcoming", "Takes its best affordable package. It gives up one of your own only for a gain."],
    ["myopic", "Myopic", "Takes a package only if your surplus rises at once."],
  ].map(([value, name, hint]) =>
    element(
      "label",
      { class: "choice" },
      element("input", { type: "radio", name: "style", value, checked: value === settings.style }),
      element("span", {}, name, element("span", { class: "hint" }, hint)),
    ),
  );
  const rows = packages.map((listing, position) => [nameOf(listing, position), landings(listing.slots), shown(units(listing.amount))]);
  const choice = element("fieldset", { class: "stack tight" }, element("legend", {}, "How it chooses"), styles);
  const body = packages.length
    ? [section(`It gets a copy of ${counted(packages.length, "package")} from your list`, table("Packages", ["Package", "Landings", "Maximum"], rows, 2)), choice]
    : notice("warn", "No package on your list has a value", element("p", {}, "The proxy would pass in every turn."));
  confirmHandOver(2, body, () => ({ packages, style: choice.querySelector(":checked").value }));
}

function drawStage(number, handOver) {
  const isHanded = settings.stages.includes(number);
  const isOver = stage() > number;
  const takeBack = () => change({ stages: settings.stages.filter((other) => other !== number) }, `${STAGES[number]} is yours again.`);
  const prepare = async () => {
    if (!(await editor.finish()) || !(await draft.isSettled())) return;
    await handOver().catch((error) => toast(error.message, "bad"));
  };
  const state = isOver ? badge("Ended", "neutral") : isHanded ? badge("With your proxy", "good", "check") : badge("You bid", "neutral");
  const action = isHanded
    ? button(`Take ${STAGES[number]} back`, oneAtATime(takeBack), "block")
    : button(`Hand over ${STAGES[number]}`, oneAtATime(prepare), number === stage() ? "primary block" : "block");
  const [place, key] = [byId(`proxy-action-${number}`), `${isOver} ${isHanded} ${stage()}`];
  if (place.dataset.drawn === key) return;
  place.dataset.drawn = key;
  fill(byId(`proxy-state-${number}`), state);
  fill(place, !isOver && action);
}

function draw() {
  editor.draw();
  drawStage(1, handOverTables);
  drawStage(2, handOverTurns);
}

byId("copy-table").addEventListener("click", () => {
  const bids = states.submitted ?? states.entries;
  const missing = [...entriesOf(bids)].filter(({ flight, slot }) => !amountAt(workbook.table, flight, slot));
  workbook.put(missing);
  toast(missing.length ? `${counted(missing.length, "blank cell")} filled from your bids.` : "You have no submitted bids to copy into blank cells.");
});
workbook.addEventListener("change", ({ detail }) => detail.byUser && draft.changed());
onView(() => {
  states = new CellStates();
  draw();
});

draw();
const [first] = entriesOf(workbook.table);
if (first) editor.goTo(first, { scrollPage: false });
