// One flight's slots, opened under its row: what each costs and is worth, with the bid to edit.

import { element, fill, sentence } from "../dom.js";
import { page, shown } from "./page.js";
import { amountAt, amountOf, isUnread } from "./tables.js";
import { flightValue } from "./values.js";
import { takeOffNote } from "./take_offs.js";

const LONGEST_AMOUNT = 20;

const orDash = (amount) => (amount ? shown(amount) : "–");

export class FlightDetail {
  #rows = new Map();

  constructor(flight, editor) {
    this.flight = flight;
    this.editor = editor;
    const heading = (text, kind = "number") => element("th", { scope: "col", class: kind }, text);
    const headings = [heading("Slot", ""), heading("Price"), heading("Keep alive"), heading("My value"), heading("Stands at", "number wide-only"), heading("Your bid"), heading("State", "wide-only")];
    this.body = element("tbody");
    const table = element("table", { class: "table", "aria-label": `Bids for ${flight}` }, element("thead", {}, element("tr", {}, headings)), this.body);
    this.element = element("tr", { class: "flight-detail" }, element("td", { colspan: 8 }, table));
  }

  get isTyping() {
    return [...this.#rows.values()].some((row) => row.isTyping);
  }

  focus(slot) {
    this.#rows.get(slot)?.input.focus();
  }

  draw(facts) {
    const { flight, editor } = this;
    const { states } = facts;
    const fresh = facts.slotsOf(flight).filter((slot) => !this.#rows.has(slot));
    for (const slot of fresh) this.#rows.set(slot, this.#build(slot));
    if (fresh.length) this.body.replaceChildren(...page.slots.flatMap(({ id }) => this.#rows.get(id)?.element ?? []));
    for (const [slot, row] of this.#rows) {
      const entry = editor.workbook.table.get(flight)?.get(slot);
      const { state, note, readonly } = editor.look({ flight, slot });
      const [price, keepAlive, value, stands] = row.figures;
      const demand = states.demand.has(slot) && `${states.demand.get(slot)} for ${page.slots.find(({ id }) => id === slot).capacity}`;
      fill(price, demand && element("span", { class: "hint wide-only", title: "Flights that bid the price, for the rights on sale" }, `${demand} · `), states.priceText(slot));
      fill(keepAlive, orDash(states.closed(flight, slot) ? 0 : states.required(flight, slot)));
      fill(value, orDash(flightValue(flight, slot)));
      fill(stands, orDash(amountAt(states.entries, flight, slot)));
      fill(row.note, note && sentence(note));
      row.mark.className = `sheet-cell swatch ${state}`;
      row.input.readOnly = readonly && !state.includes("faulty");
      row.input.setAttribute("aria-invalid", state.includes("faulty"));
      row.input.setAttribute("aria-label", [`${flight} at ${slot}`, note].filter(Boolean).join(", "));
      if (!row.isTyping) row.input.value = isUnread(entry) ? entry.text : amountOf(entry) ? shown(amountOf(entry)) : "";
    }
    // A clipped amount would be misread.
    const longest = Math.max(6, ...Array.from(this.#rows.values(), ({ input }) => input.value.length));
    this.element.style.setProperty("--amount-length", Math.min(longest, LONGEST_AMOUNT));
  }

  #build(slot) {
    const { flight, editor } = this;
    const row = { isTyping: false, note: element("td", { class: "hint wide-only" }), mark: element("span", { "aria-hidden": "true" }) };
    const commit = () => {
      if (!row.isTyping) return;
      row.isTyping = false;
      if (row.input.value.trim()) editor.workbook.write([{ flight, slot, text: row.input.value }]);
      else editor.clear([{ flight, slot }]);
    };
    row.input = element("input", {
      class: "input number",
      inputmode: "decimal",
      autocomplete: "off",
      oninput: () => Object.assign(row, { isTyping: true }),
      onblur: () => document.hasFocus() && commit(),
      onkeydown: ({ key }) => key === "Enter" && commit(),
    });
    row.figures = ["", "", "", " wide-only"].map((kind) => element("td", { class: `number${kind}` }));
    const bid = element("td", { class: "number" }, element("div", { class: "bid-field" }, row.mark, row.input));
    row.element = element("tr", {}, element("th", { scope: "row" }, slot, takeOffNote(slot)), row.figures, bid, row.note);
    return row;
  }
}
