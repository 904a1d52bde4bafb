// Check a bid table, confirm it, and get the receipt. What is confirmed is exactly what was checked.

import { post } from "../api.js";
import { counted, element, notice } from "../dom.js";
import { refresh } from "../live.js";
import { cautions, costFigures } from "./cautions.js";
import { api, page, shown, units } from "./page.js";
import { Dialog, button, oneAtATime, orBlank, stats, table as tableOf } from "./parts.js";
import { amountAt, entriesOf, toJson } from "./tables.js";
import { flightValue, flightValues } from "./values.js";

const FEW = 8;

const changesOf = (changes) => changes.map((change) => ({ ...change, before: units(change.before), after: units(change.after) }));
const valueText = ({ flight, slot }) => (flightValue(flight, slot) ? shown(flightValue(flight, slot)) : "–");

/** Bids, blank ones too, that could still reach their values now but never again. */
function leftLow(table, states) {
  const isLast = page.view.public.is_final_round && page.view.task === "submit_table";
  const low = [...entriesOf(flightValues())].filter(({ flight, slot, entry: value }) => {
    const bid = amountAt(table, flight, slot);
    return bid < value && !states.closed(flight, slot) && (isLast || states.isAtRisk(flight, slot, bid));
  });
  const title = `${counted(low.length, "bid")} would ${isLast ? "end Stage I" : "lock"} below your value`;
  const text = "You could then lose a right that is worth its price to you. “Suggest this round's bids” brings them up.";
  const isMendable = !isLast || page.view.public.is_last_call;
  return low.length > 0 && isMendable && notice("warn", title, element("p", {}, text));
}

function folded(title, headings, rows) {
  const label = `${title} (${rows.length.toLocaleString("en")})`;
  return rows.length > 0 && element("details", { open: rows.length <= FEW }, element("summary", {}, label), tableOf(title, ["Flight", "Slot", ...headings, "My value"], rows, 2));
}

function summary(check, table, states) {
  const [raises, locking] = [changesOf(check.raises), changesOf(check.locking)];
  const flights = new Set(raises.map(({ flight }) => flight)).size;
  const areAtValues = locking.length > 0 && locking.every(({ flight, slot, after }) => after === flightValue(flight, slot));
  return [
    cautions(check),
    leftLow(table, states),
    stats(
      ["Bids raised", raises.length.toLocaleString("en"), flights > 0 && `for ${counted(flights, "flight")}`],
      ["Would lock", locking.length.toLocaleString("en"), check.blanks_locking > 0 ? `and ${counted(check.blanks_locking, "blank cell")}` : areAtValues && "at your values"],
      ...costFigures(check),
    ),
    folded("Entries that would lock", ["Your bid", "Keep alive"], locking.map((cell) => [cell.flight, cell.slot, shown(cell.after), shown(states.keepAlive.get(cell.slot) ?? 0), valueText(cell)])),
    folded("Entries raised", ["Before", "After"], raises.map((cell) => [cell.flight, cell.slot, orBlank(cell.before), shown(cell.after), valueText(cell)])),
  ];
}

export async function checkAndSubmit(editor, draft, currentStates) {
  if (!(await editor.finish())) return;
  if (!(await draft.isSettled())) return;
  await refresh(false);
  const { task, public: { period, round, paused, is_last_call: isLastCall } } = page.view;
  const [states, checked, dialog] = [currentStates(), editor.workbook.table, new Dialog()];
  const [table, name] = [toJson(checked), isLastCall ? "the last call" : `round ${round}`];

  function refuse(error, retry) {
    if (error.status !== 422) return dialog.showRefusal("Your table was not submitted", error, retry);
    dialog.close();
    editor.markRefused(error.problems);
    const cell = error.problems.find(({ flight }) => editor.workbook.table.has(flight));
    if (cell) editor.goTo(cell);
  }

  const submit = oneAtATime(async () => {
    try {
      const { receipt } = await draft.saveBy({ table }, (version) => post(api("/table"), { period, version, table }, { retry: true }));
      dialog.showReceipt("Table submitted", `Your table is recorded for ${name}. You may submit again until the round closes.`, receipt);
    } catch (error) {
      refuse(error, submit);
    }
  });

  try {
    const body = summary(await post(api("/table/check"), { table }), checked, states);
    if (task === "submit_table") {
      const binding = element("p", { class: "hint" }, "When the round closes, your last submission binds you: its bids can rise, but never fall.");
      dialog.show(`Submit this table for ${name}?`, [body, binding], [dialog.closer("Back to the table"), button("Confirm and submit", submit, "primary")], "large");
    } else {
      const reason = task === "cannot_bid" ? "Nothing of yours can rise, so there is nothing to submit" : `${paused === null ? "No round is open" : "The auction is paused"}, so you cannot submit yet`;
      dialog.show("This table passes the check", [notice("info", null, `${reason}. Your draft is kept.`), body], dialog.closer("Back to the table", "primary"), "large");
    }
  } catch (error) {
    refuse(error);
  }
}
