// What an airline would hold after accepting a package, and how that differs from now.

import { counted, element, notice } from "../dom.js";
import { landings } from "./packages.js";
import { page, shown, signed, units, withCode } from "./page.js";

const allLandings = ({ packages, entries }) => new Map([...packages.flatMap(({ slots }) => Object.entries(slots)), ...Object.entries(entries)]);

export function consequences({ then, gives_up: lapsing }) {
  const [now, after] = [allLandings(page.view.holdings), allLandings(then)];
  const lost = [...now].filter(([flight]) => !after.has(flight));
  const given = lapsing.map(({ id, slots, amount }) => `${id ?? `your package of ${Object.keys(slots).join(", ")}`} (${shown(units(amount))})`);
  const cost = units(page.view.holdings.cost);
  const total = `${counted(after.size, "right")} for ${withCode(units(then.cost))}`;
  return [
    element("p", {}, "You would then hold ", element("strong", {}, total), " at today's prices."),
    element("p", {}, "Your total would change by ", element("strong", {}, signed(units(then.cost) - cost)), `, from ${shown(cost)} for ${counted(now.size, "right")}.`),
    given.length > 0 && notice("warn", null, `You would give up ${given.join(" and ")}.`),
    lost.length > 0 && element("div", { class: "stack tight" }, "These flights would lose their rights:", landings(Object.fromEntries(lost))),
    element("details", { open: after.size <= 8 }, element("summary", {}, "All that you would hold"), landings(Object.fromEntries(after))),
  ];
}
