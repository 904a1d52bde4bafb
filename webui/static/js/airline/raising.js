// The buttons that raise bids for the airline. None goes past a value that it has saved.

import { post } from "../api.js";
import { counted, element, toast } from "../dom.js";
import { api, page } from "./page.js";
import { Dialog, button } from "./parts.js";
import { amountAt, differences, fromJson } from "./tables.js";
import { flightValue, hasValues } from "./values.js";

export const valuesLink = (label) => element("a", { class: "button primary", href: page.urls.values }, label);

/** Flights with values get the proxy's bids in place of their own. The others stay as they were typed. */
export async function suggest(editor) {
  const { workbook } = editor;
  editor.typing.commit();
  await workbook.settled();
  let suggested;
  try {
    suggested = fromJson((await post(api("/table/suggest"))).table);
  } catch (error) {
    const dialog = new Dialog();
    if (page.suggestion || error.status !== 409) return dialog.showRefusal("Nothing was suggested", error);
    const text = "Bids are suggested from what each flight is worth to you, and you have saved no values yet. They stay private.";
    return dialog.show("First enter your values", element("p", {}, text), [dialog.closer(), valuesLink("Enter my values")]);
  }
  const table = new Map([...workbook.table, ...[...suggested].filter(([flight]) => hasValues(flight))]);
  const changes = differences(workbook.table, table);
  if (!changes.length) return toast("Your draft is already what your values suggest.");
  workbook.edit(table);
  const lowered = changes.filter(({ before, after }) => after < before).length;
  const flights = counted(new Set(changes.map(({ flight }) => flight)).size, "flight");
  toast(`${counted(changes.length, "bid")} for ${flights} put in your draft${lowered ? `, ${lowered} lower than you had typed` : ""}. Nothing is submitted yet.`, "good");
}

/** Lift those of `cells` that are at risk to their keep-alive amounts, or to their values if those are lower. */
export function raiseAtRisk(editor, states, cells) {
  const { workbook, sheet } = editor;
  const atRisk = cells.filter(({ flight, slot }) => states.isAtRisk(flight, slot, amountAt(workbook.table, flight, slot)));
  const unknown = atRisk.filter(({ flight }) => !hasValues(flight));

  function raise(chosen) {
    const lifted = chosen.map(({ flight, slot }) => ({ flight, slot, entry: Math.min(states.required(flight, slot), flightValue(flight, slot) ?? Infinity) }));
    const rising = lifted.filter(({ flight, slot, entry }) => entry > amountAt(workbook.table, flight, slot));
    const stopped = lifted.filter(({ flight, slot, entry }) => entry < states.required(flight, slot)).length;
    workbook.put(rising);
    toast(`${counted(rising.length, "bid")} raised in your draft.${stopped ? ` ${counted(stopped, "bid stops", "bids stop")} at your value, and will lock there.` : ""}`);
    sheet.focus();
  }

  if (!atRisk.length) return toast("No selected cell is at risk.");
  if (!unknown.length) return raise(atRisk);
  const dialog = new Dialog();
  const choice = (label, chosen) => button(label, () => [dialog.close(), raise(chosen)]);
  const flights = counted(new Set(unknown.map(({ flight }) => flight)).size, "flight");
  dialog.show(
    `You have no values for ${flights}`,
    [
      element("p", {}, `So this cannot know whether ${counted(unknown.length, "bid")} would pass what the flight is worth to you, nor which time you prefer. It would lift each to the keep-alive amount.`),
      element("p", {}, "Once a round has closed, a bid can never be lowered."),
    ],
    [
      dialog.closer(),
      unknown.length < atRisk.length && choice("Raise only those with values", atRisk.filter(({ flight }) => hasValues(flight))),
      choice("Raise anyway", atRisk),
      valuesLink("Enter my values"),
    ],
    "large",
  );
}
