// The state of each cell of an airline's table. The thresholds and the reasons are the server's.

import { page, shown, units } from "./page.js";
import { amountAt, fromJson } from "./tables.js";
import { flightValue } from "./values.js";

const amounts = (bySlot) => new Map(Object.entries(bySlot).map(([slot, amount]) => [slot, units(amount)]));
const sets = (byFlight) => new Map(Object.entries(byFlight).map(([flight, slots]) => [flight, new Set(slots)]));
const worded = (reason, amount) => reason.replace("{amount}", shown(amount));

export class CellStates {
  constructor({ table, holdings, public: { current_prices: prices, demand, stage } } = page.view) {
    this.stage = stage;
    this.entries = fromJson(table.entries);
    this.submitted = table.submitted && fromJson(table.submitted);
    this.prices = amounts(prices);
    this.demand = new Map(Object.entries(demand));
    this.keepAlive = amounts(table.keep_alive);
    this.wins = new Map(Object.entries(holdings.entries));
    this.packaged = new Map(holdings.packages.flatMap(({ slots }) => Object.entries(slots)));
    this.reserves = new Map(page.slots.map(({ id, reserve }) => [id, units(reserve)]));
    this.reasons = table.reasons;
    this.closedSlots = new Map(Object.entries(table.closed_slots));
    this.exempt = sets(table.exempt);
    this.unlocked = sets(table.unlocked);
    this.unlockedForNew = new Set(table.unlocked_for_new_flights);
  }

  /** A slot that packages take whole has no price. */
  priceText(slot) {
    return this.prices.has(slot) ? shown(this.prices.get(slot)) : "–";
  }

  slotOf(flight) {
    return this.packaged.get(flight) ?? this.wins.get(flight);
  }

  /** Why a cell cannot be raised, if it cannot. */
  closed(flight, slot) {
    if (this.closedSlots.has(slot)) return this.closedSlots.get(slot);
    if ((this.unlocked.get(flight) ?? this.unlockedForNew).has(slot)) return null;
    const stands = amountAt(this.entries, flight, slot);
    return stands ? worded(this.reasons.locked, stands) : this.reasons.locked_blank;
  }

  /** The least amount at which a cell stays unlocked. */
  required(flight, slot) {
    return this.exempt.get(flight)?.has(slot) ? 0 : (this.keepAlive.get(slot) ?? 0);
  }

  isAtRisk(flight, slot, amount) {
    return amount < this.required(flight, slot) && !this.closed(flight, slot);
  }

  heading(flight) {
    const slot = this.slotOf(flight);
    return slot === undefined ? { state: "", note: "" } : { state: "winning", note: `winning ${slot}` };
  }

  /** A cell's look once the tables are final. */
  held(flight, slot) {
    if (this.packaged.get(flight) === slot) return { state: "packaged", note: "in a standing package" };
    return this.wins.get(flight) === slot ? { state: "winning", note: "winning" } : { state: "", note: "" };
  }

  look(flight, slot, amount) {
    if (this.stage > 1) return this.held(flight, slot);
    const stands = amountAt(this.entries, flight, slot);
    const closed = this.closed(flight, slot);
    const isWinning = this.wins.get(flight) === slot;
    if (amount < stands) return { state: "faulty", note: worded(this.reasons.falls, stands) };
    if (closed && amount > stands) return { state: "faulty", note: closed };
    if (closed) return isWinning ? { state: "winning locked", note: `winning, and ${closed}` } : { state: "locked", note: closed };
    const [raised, from] = amount > stands ? [" raised", stands ? `raised from ${shown(stands)}` : "new"] : ["", ""];
    const look = (state, note) => ({ state: state + raised, note: [note, from].filter(Boolean).join("; ") });
    const value = flightValue(flight, slot);
    if (raised && amount > (value ?? amount)) return look("above", value ? `above your value of ${shown(value)}` : "your values leave this slot blank");
    if (this.isAtRisk(flight, slot, amount)) {
      const needed = this.required(flight, slot);
      return amount ? look("at-risk", worded(this.reasons.at_risk, needed)) : look("lapsing", worded(this.reasons.blank_at_risk, needed));
    }
    if (isWinning) return look("winning", "winning");
    return amount && amount < this.reserves.get(slot) ? look("low", "below the reserve, so it cannot win") : look("", "");
  }
}
