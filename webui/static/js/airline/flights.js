// Adding, renaming and removing a table's flights.

import { counted, toast } from "../dom.js";
import { HEADING_ROW } from "../sheet/sheet.js";
import { folded, useFinder } from "./flight_filter.js";
import { byId, page } from "./page.js";

export class Flights {
  constructor(editor) {
    this.editor = editor;
    const { sheet, workbook } = editor;
    this.#onSubmit("new-flights", (text) => this.#add(text));
    this.#onSubmit("flight-name", (text) => this.#rename(text.trim()));
    byId("rename-flight").addEventListener("click", () => this.#askForName());
    byId("remove-flight").addEventListener("click", () => this.#remove());
    sheet.grid.addEventListener("dblclick", ({ target }) => {
      const place = sheet.placeOf(target);
      if (place?.row === HEADING_ROW && place.column >= 0) this.#askForName();
    });
    useFinder(() => new Map(editor.columns.map((flight) => [flight, workbook.table.get(flight)])), (cell) => editor.goTo(cell));
  }

  /** Act on a key pressed on a flight's heading, and say whether it meant anything. */
  press({ key }) {
    if (key === "Enter" || key === "F2") this.#askForName();
    else if (key === "Delete" || key === "Backspace") this.#remove();
    else return false;
    return true;
  }

  /** `check(text)` gives a fault, which keeps the dialog open, or the step to take. */
  #onSubmit(id, check) {
    const field = byId(id);
    field.addEventListener("input", () => field.setCustomValidity(""));
    field.form.addEventListener("submit", (event) => {
      event.preventDefault();
      const outcome = check(field.value);
      if (typeof outcome === "string") {
        field.setCustomValidity(outcome);
        return field.reportValidity();
      }
      field.form.reset();
      field.closest("dialog").close();
      outcome();
    });
  }

  #nameFault(names, others) {
    const taken = new Set(others.map(folded));
    for (const name of names) {
      if (name.length > page.limits.name) return `A name has at most ${page.limits.name} characters.`;
      if (taken.has(folded(name))) return `There is already a flight named ${name}.`;
      taken.add(folded(name));
    }
    return names.length && names.every(Boolean) ? null : "Enter a name.";
  }

  #add(text) {
    const { workbook } = this.editor;
    const names = text.split(/[\n\t]/).map((name) => name.trim()).filter(Boolean);
    const most = page.view.table.flight_cap ?? page.limits.flights;
    if (workbook.flights.length + names.length > most) return `Your table may have at most ${counted(most, "flight")}.`;
    return (
      this.#nameFault(names, workbook.flights) ??
      (() => {
        workbook.edit(new Map([...workbook.table, ...names.map((name) => [name, new Map()])]));
        this.editor.filter.clear();
        this.editor.goTo({ flight: names[0], slot: page.slots[0].id });
      })
    );
  }

  #rename(name) {
    const { workbook, flight } = this.editor;
    return (
      this.#nameFault([name], workbook.flights.filter((other) => other !== flight)) ??
      (() => {
        workbook.edit(new Map(Array.from(workbook.table, ([old, column]) => [old === flight ? name : old, column])));
        this.editor.sheet.focus();
      })
    );
  }

  #mayChange(flights, verb) {
    const bound = flights.find((flight) => this.editor.terms.floor.get(flight)?.size);
    if (bound !== undefined) toast(`${bound} has bids that stand, so it cannot be ${verb}.`, "warn");
    return flights.length > 0 && bound === undefined && this.editor.mayEdit();
  }

  #askForName() {
    const { flight } = this.editor;
    if (flight === undefined || !this.#mayChange([flight], "renamed")) return;
    const field = byId("flight-name");
    field.value = flight;
    field.setCustomValidity("");
    field.closest("dialog").showModal();
    field.select();
  }

  #remove() {
    const { sheet, workbook } = this.editor;
    const flights = this.editor.columns.slice(sheet.range.left, sheet.range.right + 1);
    if (!this.#mayChange(flights, "removed")) return;
    workbook.edit(new Map([...workbook.table].filter(([flight]) => !flights.includes(flight))));
    sheet.focus();
    toast(`${flights.length === 1 ? flights[0] : counted(flights.length, "flight")} removed. Undo takes that back.`);
  }
}
