// What the server's checks want an airline to look at before it confirms.

import { counted, element, notice } from "../dom.js";
import { nameOf } from "./packages.js";
import { page, shown, units, withCode } from "./page.js";
import { list, stats } from "./parts.js";
import { budget } from "./values.js";

/** A mark is on an entry of a table, or on a package. */
function marked(mark) {
  const name = mark.package ? nameOf(mark.package, mark.position) : `${mark.flight} at ${mark.slot}`;
  return [`${name}: `, element("b", {}, shown(units((mark.package ?? mark).amount)))];
}

export function unusualCaution(marks) {
  const lines = marks.map((mark) => [marked(mark), `, where ${shown(units(mark.usual))} would be usual`]);
  return marks.length > 0 && notice("bad", `${counted(marks.length, "amount is", "amounts are")} unusually large. Is there a zero too many?`, list(lines));
}

function aboveValueCaution(marks) {
  const lines = marks.map((mark) => [marked(mark), units(mark.value) ? `, and your value is ${shown(units(mark.value))}` : ", and your values leave it blank"]);
  return marks.length > 0 && notice("bad", `${counted(marks.length, "bid is", "bids are")} above your own value`, list(lines));
}

export function budgetCaution(cost) {
  const most = budget();
  if (most === null || cost <= most) return false;
  return notice("warn", "This could pass your budget", element("p", {}, `It could cost up to ${withCode(cost)}, which is ${shown(cost - most)} over your budget of ${shown(most)}.`));
}

export const cautions = (check) => [unusualCaution(check.unusual), aboveValueCaution(check.above_values), budgetCaution(units(check.most_it_could_cost))];

export const mostToPay = (check) => ["The most you could pay", withCode(units(check.most_it_could_cost)), "and usually less"];

/** For `stats`: the most to pay, and the share of any bidding limit. */
export function costFigures(check) {
  const limit = page.view.bidding_limit;
  const most = mostToPay(check);
  return limit === null ? [most] : [most, ["Bidding limit used", shown(units(check.exposure)), `of ${shown(units(limit))}`]];
}

export function limitCaution({ past_limit: isPast, exposure }, consequence) {
  if (!isPast) return false;
  const sum = `In full they come to ${shown(units(exposure))}, and your limit is ${shown(units(page.view.bidding_limit ?? "0"))}.`;
  return notice("warn", "Your values pass your bidding limit", element("p", {}, `${sum} ${consequence}`));
}

export function proxyCautions(check) {
  return [unusualCaution([...check.unusual, ...check.unusual_packages]), budgetCaution(units(check.most_it_could_cost)), stats(...costFigures(check))];
}
