// Finding flights, and leaving some flights and empty rows out of view.

import { toast } from "../dom.js";
import { byId, page } from "./page.js";
import { amountOf } from "./tables.js";
import { flightValues } from "./values.js";

export const folded = (name) => name.toLowerCase().replace(/\s+/g, " ");
const sought = () => folded(byId("find-flight").value.trim());

/** Each Enter in the "Find a flight" box calls `goTo` with the next match and the slot of its largest amount. */
export function useFinder(currentTable, goTo) {
  const box = byId("find-flight");
  let last = null;
  box.addEventListener("input", () => {
    last = null;
  });
  box.form.addEventListener("submit", (event) => {
    event.preventDefault();
    const table = currentTable();
    const matches = [...table.keys()].filter((name) => folded(name).includes(sought()));
    if (!matches.length) return toast(`No flight has “${box.value}” in its name.`, "warn");
    const exact = last === null ? matches.find((name) => folded(name) === sought()) : undefined;
    last = exact ?? matches[(matches.indexOf(last) + 1) % matches.length];
    const [best] = [...table.get(last)].sort(([, a], [, b]) => amountOf(b) - amountOf(a));
    goTo({ flight: last, slot: best?.[0] ?? page.slots[0].id });
    if (exact !== undefined || matches.length === 1) return;
    box.focus({ preventScroll: true });
    toast(`${last}: ${matches.indexOf(last) + 1} of ${matches.length}. Enter finds the next.`);
  });
}

/** It fires "change". */
export class FlightFilter extends EventTarget {
  /** The name of the chosen group of flights. */
  group = "all";
  #flights = null;

  constructor() {
    super();
    for (const id of ["find-flight", "hide-empty"]) byId(id).addEventListener("input", () => this.#changed());
  }

  /** The flights are fixed when they are chosen, so that none vanishes while it is being edited. */
  choose(group, flights) {
    this.group = group;
    this.#flights = flights && new Set(flights);
    this.#changed();
  }

  clear() {
    byId("find-flight").value = "";
    this.choose("all", null);
  }

  admits(flight) {
    return (this.#flights?.has(flight) ?? true) && folded(flight).includes(sought());
  }

  /** A row is empty if none of these flights has an amount or a value in it. */
  slotsFor(flights, table) {
    if (!byId("hide-empty").checked) return page.slots;
    const used = new Set(flights.flatMap((flight) => [...table.get(flight).keys(), ...(flightValues().get(flight)?.keys() ?? [])]));
    return used.size ? page.slots.filter(({ id }) => used.has(id)) : page.slots;
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}
