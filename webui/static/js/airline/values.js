// The airline's saved values, as the other pages read them.

import { keyOf } from "./packages.js";
import { page, units } from "./page.js";
import { fromJson } from "./tables.js";

const parsed = new WeakMap();

function current() {
  const { values } = page;
  if (!parsed.has(values)) {
    const packages = values.packages.map((valued) => [keyOf(valued), units(valued.amount)]);
    parsed.set(values, { flights: fromJson(values.maxima), packages: new Map(packages) });
  }
  return parsed.get(values);
}

export const flightValues = () => current().flights;
export const hasValues = (flight) => flightValues().get(flight)?.size > 0;

/** Null for a flight with no values. One that has them is worth nothing in a slot left blank. */
export const flightValue = (flight, slot) => (hasValues(flight) ? (flightValues().get(flight).get(slot) ?? 0) : null);

export const packageValue = (listed) => current().packages.get(keyOf(listed)) || null;
export const budget = () => (page.values.budget === null ? null : units(page.values.budget));
