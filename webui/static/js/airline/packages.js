// Packages as the API writes them: `{slots: {flight: slot}, amount, group, id}`.

import { element } from "../dom.js";
import { slotOrder, units } from "./page.js";
import { takeOffNote } from "./take_offs.js";

const LANDINGS_SHOWN = 3;

/** Two packages are the same one if they have the same landings. */
export const keyOf = ({ slots }) => JSON.stringify(Object.entries(slots).sort(([a], [b]) => (a < b ? -1 : 1)));
export const nameOf = ({ id }, position) => id ?? `Package ${position + 1}`;
export const contentOf = (listed) => JSON.stringify([keyOf(listed), units(listed.amount), listed.group ?? null, listed.id ?? null]);
export const inOrder = (slots) => Object.entries(slots).sort(([, a], [, b]) => slotOrder.get(a) - slotOrder.get(b));

export function landings(slots) {
  const chip = ([flight, slot]) => element("li", {}, element("b", {}, slot), " ", flight, takeOffNote(slot));
  return element("ul", { class: "landings" }, inOrder(slots).map(chip));
}

/** In a table, many landings fold into one line. */
export function foldedLandings(slots) {
  const times = inOrder(slots).map(([, slot]) => slot);
  if (times.length <= LANDINGS_SHOWN) return landings(slots);
  const span = times[0] === times.at(-1) ? `at ${times[0]}` : `${times[0]} to ${times.at(-1)}`;
  return element("details", { class: "folded" }, element("summary", {}, `${times.length} landings, ${span}`), landings(slots));
}

/** The first of each package, with a number after any name that is taken. */
export function withoutRepeats(packages) {
  const [kept, names] = [new Map(), new Set()];
  for (const { slots, amount, group, id } of packages) {
    if (kept.has(keyOf({ slots }))) continue;
    let name = id ?? null;
    for (let copy = 2; name !== null && names.has(name); copy += 1) name = `${id} (${copy})`;
    names.add(name);
    kept.set(keyOf({ slots }), { slots, amount, group: group ?? null, id: name });
  }
  return [...kept.values()];
}

/** Both people's changes to `base`. Where they changed the same package, `clashes` lists it and mine wins. */
export function combine(base, mine, theirs) {
  const [was, own, other] = [base, mine, theirs].map((packages) => new Map(packages.map((listed) => [keyOf(listed), listed])));
  const differ = (one, two, key) => (one.has(key) && contentOf(one.get(key))) !== (two.has(key) && contentOf(two.get(key)));
  const keys = [...new Set([...own.keys(), ...other.keys()])];
  const packages = keys.map((key) => (differ(was, own, key) ? own : other).get(key)).filter(Boolean);
  const clashes = keys.filter((key) => differ(was, own, key) && differ(was, other, key) && differ(own, other, key));
  return { packages: withoutRepeats(packages), clashes: clashes.map((key) => ({ mine: own.get(key), theirs: other.get(key) })) };
}
