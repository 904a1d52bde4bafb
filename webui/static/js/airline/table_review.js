// Check a bid table, confirm it, and get the receipt. What is confirmed is exactly what was checked.

import { post } from "../api.js";
import { counted, element, notice } from "../dom.js";
import { refresh } from "../live.js";
import { isSuspect } from "./amounts.js";
import { api, page, shown, units, withCode } from "./page.js";
import { Dialog, button, changesTable, list, oneAtATime, section, stats, table as tableOf } from "./parts.js";
import { toJson } from "./tables.js";

const changesOf = (changes) => changes.map((change) => ({ ...change, before: units(change.before), after: units(change.after) }));

function suspects(raises, states) {
  const sorted = raises.map(({ after }) => after).sort((a, b) => a - b);
  const usual = sorted.length > 2 ? sorted[Math.floor(sorted.length / 2)] : 0;
  return raises.filter(({ slot, before, after }) => {
    const expected = before ? Math.max(before, states.keepAlive.get(slot) ?? 0) : Math.max(usual, states.keepAlive.get(slot) ?? 0);
    return isSuspect(after, expected);
  });
}

function summary(check, states) {
  const [raises, locking] = [changesOf(check.raises), changesOf(check.locking)];
  const large = suspects(raises, states).map(({ flight, slot, after }) => `${flight} at ${slot}: ${shown(after)}`);
  const lockRows = locking.map(({ flight, slot, after }) => [flight, slot, shown(after), shown(states.keepAlive.get(slot) ?? 0)]);
  return [
    stats(
      ["Entries raised", raises.length.toLocaleString("en"), page.view.public.prices_by_round.length > 0 && "since the last round"],
      ["Would lock", locking.length.toLocaleString("en"), check.blanks_locking > 0 && `and ${counted(check.blanks_locking, "blank cell")}`],
      ["The most it could cost", withCode(units(check.most_it_could_cost)), "at your own bids"],
    ),
    large.length > 0 && notice("warn", "These are unusually large. Are they right?", list(large)),
    locking.length > 0 &&
      section("Would lock as last and best", tableOf("Entries that would lock", ["Flight", "Slot", "Your bid", "Keep alive"], lockRows, 2)),
    raises.length > 0 ? section("Raised", changesTable("Entries raised", raises)) : element("p", {}, "No entry rises."),
  ];
}

export async function checkAndSubmit(editor, draft, currentStates) {
  if (!(await editor.finish())) return;
  if (!(await draft.isSettled())) return;
  await refresh(false);
  const { task, public: { period, round, paused } } = page.view;
  const [states, table, dialog] = [currentStates(), toJson(editor.workbook.table), new Dialog()];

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
      dialog.showReceipt("Table submitted", `Your table is recorded for round ${round}. You may submit again until the round closes.`, receipt);
    } catch (error) {
      refuse(error, submit);
    }
  });

  try {
    const check = await post(api("/table/check"), { table });
    if (task === "submit_table") {
      const binding = element("p", { class: "hint" }, "When the round closes, your last submission binds you: its entries can rise, but never fall.");
      dialog.show(`Submit this table for round ${round}?`, [summary(check, states), binding], [dialog.closer("Back to the table"), button("Confirm and submit", submit, "primary")], "large");
    } else {
      const reason = paused === null ? "No round is open" : "The auction is paused";
      const waiting = notice("info", null, `${reason}, so you cannot submit yet. Your draft is kept.`);
      dialog.show("This table passes the check", [waiting, summary(check, states)], dialog.closer("Back to the table", "primary"), "large");
    }
  } catch (error) {
    refuse(error);
  }
}
