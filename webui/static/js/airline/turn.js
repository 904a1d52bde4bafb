// Accepting a package or passing, in the airline's turn.

import { post } from "../api.js";
import { element, notice } from "../dom.js";
import { refresh } from "../live.js";
import { budgetCaution, mostToPay } from "./cautions.js";
import { consequences } from "./consequences.js";
import { keyOf, landings } from "./packages.js";
import { api, onView, page, shown, units, withCode } from "./page.js";
import { Dialog, button, oneAtATime, stats } from "./parts.js";

export const isMyTurn = () => page.view.task === "take_turn";

/** `seen` is the price that the page showed, and `value` the airline's own, if it has given one. */
export async function offerToAccept({ slots, group, id }, seen, value, dialog = new Dialog()) {
  const { period } = page.view.public;
  let quote;
  try {
    // A probe would put a package of the private list in the record, even if it is not accepted.
    [quote] = (await post(api("/prices"), { packages: [{ slots, group }], with_holdings: true })).prices;
    if (quote.problems.length) throw new Error(quote.problems.map(({ cause }) => cause).join("; "));
    if (quote.most_it_could_cost === null) throw new Error("Stage II has ended.");
  } catch (error) {
    return dialog.showRefusal("The package could not be priced", error);
  }
  const price = units(quote.price);

  const accept = oneAtATime(async () => {
    try {
      const body = { period, package: { slots, group, id, amount: quote.price } };
      const { receipt } = await post(api("/turn/accept"), body, { retry: true });
      dialog.showReceipt("Package accepted", `You hold it at ${withCode(price)}, unless a later package displaces it.`, receipt);
      await refresh();
      const sayIfLost = () => {
        if (page.view.holdings.packages.some((held) => keyOf(held) === keyOf({ slots }))) return;
        dialog.element.querySelector(".notice.good")?.replaceWith(notice("bad", "You no longer hold it", `You accepted it at ${withCode(price)}, and it has since been displaced.`));
      };
      if (page.view.public.period !== period) sayIfLost();
      onView(sayIfLost);
    } catch (error) {
      if (error.status !== 409) return dialog.showRefusal("Nothing was accepted", error, accept);
      await refresh();
      const hasMoved = error.body.error === "price_moved" || page.view.public.period !== period;
      if (hasMoved && isMyTurn()) await offerToAccept({ slots, group, id }, price, value, dialog);
      else dialog.showRefusal("Nothing was accepted", error);
    }
  });

  const isRepeat = dialog.element.open;
  const moved = price !== seen && `The price has moved from ${shown(seen)} to ${shown(price)}.`;
  const isPastValue = value > 0 && price > value;
  dialog.show(
    isPastValue ? "This package costs more than it is worth to you" : "Accept this package?",
    [
      (moved || isRepeat) && notice("warn", isRepeat && "Nothing was accepted", element("p", {}, moved || "This is a new turn. Please confirm again.")),
      landings(slots),
      stats(["Price", withCode(price)], ...(value ? [["Your value", withCode(value)]] : []), mostToPay(quote)),
      isPastValue
        ? notice("bad", `The price is ${shown(price - value)} above your own value`, element("p", {}, "If it is worth more than you had thought, change your value first."))
        : [budgetCaution(units(quote.most_it_could_cost)), consequences(quote), element("p", { class: "hint" }, "It binds you for as long as it stands, and ends your turn.")],
    ],
    isPastValue ? dialog.closer("Close", "primary") : [dialog.closer(), button(`Accept at ${shown(price)}`, accept, "primary")],
  );
}

export function offerToPass() {
  const { period } = page.view.public;
  const dialog = new Dialog();
  const pass = oneAtATime(async () => {
    try {
      const { receipt } = await post(api("/turn/pass"), { period }, { retry: true });
      dialog.showReceipt("Turn passed", "Your pass is recorded.", receipt);
    } catch (error) {
      dialog.showRefusal("Your pass was not recorded", error, pass);
    }
  });
  const text = "You keep what you hold. Stage II ends once every airline has passed since the last acceptance, so this may be your last turn.";
  dialog.show("Pass this turn?", element("p", {}, text), [dialog.closer(), button("Confirm pass", pass, "primary")]);
}
