// One flight's position, and what the round asks of it. What to bid is the server's suggestion.

import { counted } from "../dom.js";
import { page, slotOrder } from "./page.js";
import { amountAt, fromJson, isUnread } from "./tables.js";
import { flightValue, flightValues, hasValues } from "./values.js";

/** The most pressing first. Those up to "raise" need action. */
export const TASKS = ["faulty", "above", "raise", "ready", "out", "none"];

function greatest(slots, amountOf) {
  return slots.reduce((best, slot) => (best === undefined || amountOf(slot) > amountOf(best) ? slot : best), undefined);
}

export class FlightFacts {
  constructor(states, editor) {
    this.states = states;
    this.editor = editor;
    this.suggestion = fromJson(page.suggestion ?? []);
    this.changes = new Map(page.changes.map((change) => [change.flight, change]));
  }

  /** Those of the draft, then those that have only values so far. */
  get flights() {
    const valued = this.states.stage > 1 ? [] : flightValues().keys();
    return [...new Set([...this.editor.workbook.flights, ...valued])];
  }

  /** Where the flight has a bid or a value, in the day's order. */
  slotsOf(flight) {
    const columns = [this.editor.workbook.table, this.states.entries, flightValues()].map((table) => table.get(flight)?.keys() ?? []);
    return [...new Set(columns.flatMap((slots) => [...slots]))].sort((a, b) => slotOrder.get(a) - slotOrder.get(b));
  }

  /** `slot` is the one that the figures are for: the one held, or else the best still open at today's prices. */
  of(flight) {
    const { states } = this;
    const slots = this.slotsOf(flight);
    const worth = (slot) => flightValue(flight, slot) ?? this.#bid(flight, slot);
    const held = states.slotOf(flight);
    const priced = slots.filter((slot) => states.prices.has(slot));
    const open = priced.filter((slot) => !states.closed(flight, slot));
    const best = greatest(open.length ? open : priced, (slot) => worth(slot) - states.prices.get(slot));
    const slot = held ?? best;
    const price = states.packaged.has(flight) ? null : (states.prices.get(slot) ?? null);
    const value = slot === undefined ? null : flightValue(flight, slot);
    return {
      flight,
      wanted: greatest(slots, worth),
      held,
      slot,
      price,
      value,
      headroom: price === null || value === null ? null : value - price,
      change: this.changes.get(flight),
      ...this.#task(flight, slots, held, open),
    };
  }

  #bid(flight, slot) {
    return amountAt(this.editor.workbook.table, flight, slot);
  }

  #task(flight, slots, held, open) {
    const { states, editor } = this;
    const task = (kind, text) => ({ task: kind, text });
    if (states.stage > 1) return task("none", states.packaged.has(flight) ? "In a package" : "");
    const looks = slots.map((slot) => editor.look({ flight, slot }).state.split(" "));
    const count = (state) => looks.filter((look) => look.includes(state)).length;
    if (count("faulty")) return task("faulty", `Correct ${counted(count("faulty"), "bid")}`);
    if (count("above")) return task("above", `${counted(count("above"), "bid")} above your value`);
    const short = slots.filter((slot) => !isUnread(editor.workbook.table.get(flight)?.get(slot)) && amountAt(this.suggestion, flight, slot) > this.#bid(flight, slot));
    if (short.length) return task("raise", this.#raising(flight, short, held));
    if (!hasValues(flight) && count("at-risk")) return task("raise", `Raise ${counted(count("at-risk"), "bid")}, or ${count("at-risk") > 1 ? "they lock" : "it locks"}`);
    if (count("raised")) {
      const isSent = states.submitted && slots.every((slot) => amountAt(states.submitted, flight, slot) === this.#bid(flight, slot));
      return task("ready", `${counted(count("raised"), "bid")} ${isSent ? "submitted" : "to submit"}`);
    }
    if (held !== undefined) return task("none", "Nothing");
    if (!slots.length) return task("none", "No bids or values");
    return task("out", !open.length ? "All its bids are locked" : hasValues(flight) ? "Priced out at your values" : "Nothing");
  }

  #raising(flight, slots, held) {
    const { is_last_call: isLastCall, last_call_is_next: isNext, status } = page.view.public;
    const bids = counted(slots.length, "bid");
    if (isLastCall || (isNext && status === "waiting")) return `Raise ${bids} in full`;
    if (!this.states.entries.get(flight)?.size) return `Place ${bids}`;
    return held === undefined ? `Raise ${bids} to get in` : `Raise ${bids}`;
  }
}
