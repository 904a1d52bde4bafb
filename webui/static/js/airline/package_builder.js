// Building a package from cells of the table, with its price as it grows. It fires "change".

import { post } from "../api.js";
import { element, fill, notice, sentence, toast } from "../dom.js";
import { Navigation } from "../sheet/navigation.js";
import { Sheet } from "../sheet/sheet.js";
import { readAmount } from "./amounts.js";
import { useFinder } from "./flight_filter.js";
import { canProbe } from "./package_list.js";
import { consequences } from "./consequences.js";
import { inOrder, keyOf, landings } from "./packages.js";
import { api, byId, onView, page, plain, shown, units, withCode } from "./page.js";
import { oneAtATime, refusal } from "./parts.js";
import { CellStates } from "./cell_states.js";
import { amountAt, entriesOf, fromJson, withEntries } from "./tables.js";
import { flightValues } from "./values.js";
import { headingsWithTakeOff, sideWithTakeOff } from "./take_offs.js";

export class PackageBuilder extends EventTarget {
  /** The answer for the package as it is now, or null. */
  quote = null;
  #picks = new Map();
  #states = new CellStates();
  #asked = 0;

  constructor(list) {
    super();
    this.list = list;
    this.form = byId("builder");
    // Before the tables are final, packages are prepared on the values and the draft.
    this.table = page.view.public.stage > 1 ? this.#states.entries : withEntries(fromJson(page.drafts.table.table), entriesOf(flightValues()));
    this.flights = [...this.table.keys()];
    const largest = [...entriesOf(this.table)].reduce((most, { entry }) => Math.max(most, entry), 0);
    this.sheet = new Sheet(byId("sheet"), {
      label: "Your table. Space or Enter picks a cell for the package.",
      sideHeadings: headingsWithTakeOff(["Slot", "Price"]),
      rowCount: () => page.slots.length,
      columnCount: () => this.flights.length,
      side: (row) => sideWithTakeOff([page.slots[row].id, this.#states.priceText(page.slots[row].id)]),
      heading: (column) => ({ text: this.flights[column], ...this.#states.heading(this.flights[column]) }),
      cell: (row, column) => this.#look(this.flights[column], page.slots[row].id),
      longestText: () => shown(largest),
    });
    this.sheet.grid.addEventListener("keydown", (event) => {
      if (event.key !== " " && event.key !== "Enter") return;
      event.preventDefault();
      this.#toggle(this.sheet.active);
    });
    new Navigation(this.sheet, { ranges: false });
    this.sheet.grid.addEventListener("click", ({ target }) => this.#toggle(this.sheet.placeOf(target)));
    useFinder(() => this.table, (cell) => this.#goTo(cell, true));
    this.form.addEventListener("submit", oneAtATime(() => this.#save()));
    this.form.elements.group.addEventListener("change", () => this.#probe());
    byId("clear-package").addEventListener("click", () => this.load({ slots: {} }));
    onView(() => {
      this.#states = new CellStates();
      this.#probe();
    });
    byId("no-flights").hidden = this.flights.length > 0;
    this.#probe();
    const [first] = entriesOf(this.table);
    if (first) this.#goTo(first);
  }

  get package() {
    const label = (name) => this.form.elements[name].value.trim() || null;
    return { slots: Object.fromEntries(this.#picks), group: label("group"), id: label("label") };
  }

  get isEmpty() {
    return this.#picks.size === 0;
  }

  load({ slots, amount = "0", group, id }) {
    const { elements } = this.form;
    this.#picks = new Map(Object.entries(slots));
    elements.label.value = id ?? "";
    elements.group.value = group ?? "";
    elements.amount.value = units(amount) ? shown(units(amount)) : "";
    this.#markFault();
    this.#probe();
    for (const [flight, slot] of inOrder(slots).reverse()) this.#goTo({ flight, slot });
    if (!this.isEmpty) this.form.scrollIntoView({ block: "nearest" });
    this.sheet.focus();
  }

  #goTo({ flight, slot }, focus = false) {
    const place = { row: page.slots.findIndex(({ id }) => id === slot), column: this.flights.indexOf(flight) };
    this.sheet.jumpTo(place);
    if (focus) this.sheet.focus();
  }

  #look(flight, slot) {
    const amount = amountAt(this.table, flight, slot);
    const { state, note } = this.#picks.get(flight) === slot ? { state: "picked", note: "in this package" } : this.#states.held(flight, slot);
    return { text: amount ? shown(amount) : "", state: `${state} ${amount ? "pickable" : "unused"}`, note, readonly: true };
  }

  #toggle(place) {
    if (!place || place.row < 0 || place.column < 0 || !this.flights.length) return;
    const [flight, slot] = [this.flights[place.column], page.slots[place.row].id];
    if (!amountAt(this.table, flight, slot)) return toast("A package can use only cells that have a bid.", "warn");
    if (this.#picks.get(flight) === slot) this.#picks.delete(flight);
    else this.#picks.set(flight, slot);
    this.#probe();
  }

  async #probe() {
    const asked = (this.#asked += 1);
    const { slots, group } = this.package;
    this.quote = null;
    this.#draw();
    const places = [byId("quote"), byId("consequences")];
    if (this.isEmpty || !canProbe()) return places.forEach((place) => fill(place));
    for (const place of places) place.setAttribute("aria-busy", "true");
    const answer = await this.#ask({ slots, group }).catch((error) => error);
    if (asked !== this.#asked) return;
    for (const place of places) {
      place.removeAttribute("aria-busy");
      fill(place);
    }
    if (answer instanceof Error) return fill(byId("quote"), refusal("It could not be priced", answer));
    this.quote = answer;
    this.#drawQuote(answer);
    this.dispatchEvent(new Event("change"));
  }

  /** A probe goes into the record, which a package of a private list must not. A cap may depend on the list's raises. */
  async #ask(built) {
    if (page.view.public.stage === 2 && !this.list.find(built)) return post(api("/probe"), built);
    const raises = this.list.rows.filter((row) => row.priced?.held).map((row) => row.listed);
    const [priced] = (await post(api("/prices"), { packages: [built, ...raises], with_holdings: true })).prices;
    if (priced.problems.length) throw new Error(priced.problems.map(({ cause }) => cause).join("; "));
    return priced;
  }

  #drawQuote(quote) {
    const isSealed = page.view.public.stage === 3;
    const held = quote.held && notice("good", null, "You hold this package.");
    const figure = (label, amount) => element("p", { class: "quote-price" }, element("span", {}, label), " ", element("b", {}, amount === null ? "None" : withCode(units(amount))));
    if (isSealed) return fill(byId("quote"), held, figure("Cap", quote.cap));
    fill(byId("quote"), held || figure("Price now", quote.price));
    if (!held) fill(byId("consequences"), consequences(quote));
  }

  #draw() {
    const total = [...this.#picks].reduce((sum, [flight, slot]) => sum + amountAt(this.table, flight, slot), 0);
    byId("builder-empty").hidden = !this.isEmpty;
    byId("builder-filled").hidden = byId("clear-package").hidden = this.isEmpty;
    fill(byId("picks"), landings(this.package.slots), element("p", { class: "hint" }, `One by one, these add up to ${shown(total)}.`));
    this.sheet.draw();
    this.dispatchEvent(new Event("change"));
  }

  #markFault(field, fault) {
    for (const input of this.form.querySelectorAll("input")) input.setAttribute("aria-invalid", input === field);
    fill(byId("builder-fault"), fault && sentence(fault));
    field?.focus();
  }

  async #save() {
    const { amount: field, label } = this.form.elements;
    const [text, built] = [field.value.trim(), this.package];
    const { amount, fault } = await readAmount(text);
    if (fault) return this.#markFault(field, fault);
    if (built.id && this.list.packages.some((listed) => listed.id === built.id && keyOf(listed) !== keyOf(built))) {
      return this.#markFault(label, "another package on your list has this name");
    }
    // Picking a listed package's cells again must not wipe what the list has for it.
    const listed = this.list.find(built)?.listed;
    this.list.save({
      slots: built.slots,
      amount: text || !listed ? plain(amount) : listed.amount,
      group: built.group ?? listed?.group,
      id: built.id ?? listed?.id,
    });
    toast(listed ? "The package on your list was changed." : "Added to your list.", "good");
    this.load({ slots: {} });
  }
}
