// A spreadsheet of slots by flights, for a bid table or the airline's values.
//
// Its `terms` give: `label`, `sideHeadings`, `side(slot)`, `floor` (the table that entries cannot
// fall below), `frozen()` and `closed(flight, slot)` (each a reason not to edit, if any), and
// `look(flight, slot, amount)` and `heading(flight)` (each a `state` and a `note`).
// `showElsewhere(cell)` may take over from the grid, when that is not in view.

import { counted, element, fill, notice, sentence, toast } from "../dom.js";
import { Navigation, withControl } from "../sheet/navigation.js";
import { HEADING_ROW, Sheet } from "../sheet/sheet.js";
import { Typing } from "../sheet/typing.js";
import { useClipboard } from "./clipboard.js";
import { FlightFilter } from "./flight_filter.js";
import { Flights } from "./flights.js";
import { byId, page, plain, shown } from "./page.js";
import { button, changesTable, list } from "./parts.js";
import { useImports } from "./table_imports.js";
import { amountAt, amountOf, combine, isUnread } from "./tables.js";
import { Workbook } from "./workbook.js";
import { headingsWithTakeOff, sideWithTakeOff } from "./take_offs.js";

const FAULTS_LISTED = 3;
const LONGEST_FAULTY_TEXT = 14;

export class TableEditor {
  /** The rows and the flights in the grid, which its filter may leave some out of. */
  slots = page.slots;
  columns = [];
  #refused = [];
  #refusedCells = new Map();
  #surveys = new WeakMap();

  constructor(table, terms) {
    this.terms = terms;
    this.workbook = new Workbook(table);
    this.filter = new FlightFilter();
    this.filter.addEventListener("change", () => this.#draw());
    this.sheet = new Sheet(byId("sheet"), {
      label: terms.label,
      sideHeadings: headingsWithTakeOff(terms.sideHeadings),
      rowCount: () => this.slots.length,
      columnCount: () => this.columns.length,
      side: (row) => sideWithTakeOff(terms.side(this.slots[row])),
      heading: (column) => ({ text: this.columns[column], ...terms.heading(this.columns[column]) }),
      cell: (row, column) => this.look(this.#cellAt({ row, column })),
      longestText: () => this.#longestText(),
    });
    this.flights = new Flights(this);
    this.sheet.grid.addEventListener("keydown", (event) => this.#press(event) && event.preventDefault());
    this.typing = new Typing(this.sheet, new Navigation(this.sheet), { open: (place) => this.#open(place) });
    useClipboard(this, useImports(this));
    this.sheet.addEventListener("move", () => this.#describe());
    this.workbook.addEventListener("change", () => (this.#refused.length ? this.markRefused([]) : this.#draw()));
    for (const [id, action] of Object.entries(this.#actions())) {
      byId(id).addEventListener("click", () => {
        this.sheet.focus();
        action();
      });
    }
  }

  get flight() {
    return this.columns[this.sheet.active.column];
  }

  get isNarrowed() {
    return this.slots.length < page.slots.length || this.columns.length < this.workbook.flights.length;
  }

  get isBusy() {
    return this.typing.isOpen || this.workbook.unread.length > 0;
  }

  entryAt(place) {
    const { flight, slot } = this.#cellAt(place);
    return this.workbook.table.get(flight).get(slot);
  }

  look({ flight, slot }) {
    const entry = this.workbook.table.get(flight)?.get(slot);
    const readonly = Boolean(this.terms.frozen() || this.terms.closed(flight, slot));
    if (isUnread(entry)) {
      return { text: entry.text, state: entry.fault ? "faulty" : "reading", note: entry.fault ?? "being read", readonly };
    }
    const amount = amountOf(entry);
    const refused = this.#refusedCells.get(flight)?.get(slot);
    const look = refused ? { state: "faulty", note: refused } : this.terms.look(flight, slot, amount);
    return { text: amount ? shown(amount) : "", readonly, ...look };
  }

  /** The cells with an amount or a fault that show `state`, down each flight in turn. */
  cellsThatAre(state) {
    return this.workbook.flights.flatMap((flight) => this.#survey(flight).cells.get(state) ?? []);
  }

  goTo({ flight, slot }, { scrollPage = true } = {}) {
    if (!this.filter.admits(flight)) this.filter.clear();
    if (this.terms.showElsewhere?.({ flight, slot }, scrollPage)) return;
    const row = Math.max(0, this.slots.findIndex(({ id }) => id === slot));
    const place = { row: slot ? row : HEADING_ROW, column: this.columns.indexOf(flight) };
    this.sheet.jumpTo(place);
    if (scrollPage) this.sheet.scroller.scrollIntoView({ block: "nearest" });
    this.sheet.focus();
  }

  mayEdit() {
    const reason = this.terms.frozen();
    if (reason) toast(reason, "warn");
    return !reason;
  }

  /** Those of `places` that may be edited, as `{flight, slot, value}`. Locked ones are left as they are. */
  editable(places, valueAt) {
    if (!this.mayEdit()) return [];
    const cells = Array.from(places, (place) => ({ ...this.#cellAt(place), value: valueAt(place) }));
    const isClosed = ({ flight, slot }) => this.terms.closed(flight, slot);
    const skipped = cells.filter((cell) => cell.value && isClosed(cell)).length;
    if (skipped) toast(`${counted(skipped, "locked cell")} did not change.`, "warn");
    return cells.filter((cell) => !isClosed(cell));
  }

  /** Give each `{flight, slot, value}` the amount of the entry that is its value. */
  copyInto(cells) {
    if (cells.some(({ value }) => isUnread(value))) return toast("Correct the marked cells before you copy them.", "bad");
    this.workbook.put(cells.map(({ value, ...cell }) => ({ ...cell, entry: amountOf(value) })));
  }

  /** Blank cells, or put them back to the amounts that stand. */
  clear(cells = Array.from(this.sheet.selected(), (place) => this.#cellAt(place))) {
    if (!this.mayEdit()) return;
    this.workbook.put(cells.map(({ flight, slot }) => ({ flight, slot, entry: amountAt(this.terms.floor, flight, slot) })));
  }

  /** Mark the cells of the problems that the server found, until the next edit. */
  markRefused(problems) {
    this.#refused = problems;
    this.#refusedCells = new Map();
    for (const { flight, slot, cause } of problems) {
      if (!this.#refusedCells.has(flight)) this.#refusedCells.set(flight, new Map());
      this.#refusedCells.get(flight).set(slot, cause);
    }
    this.draw();
  }

  /** End any typing, and say whether every cell is fit to send. If not, go to the first that is not. */
  async finish() {
    this.typing.commit();
    await this.workbook.settled();
    if (this.#refused.length) this.markRefused([]);
    const [first] = this.cellsThatAre("faulty");
    if (first) {
      this.goTo(first);
      toast("Correct the marked cells first.", "bad");
    }
    return !first;
  }

  /** For `Draft`: how a colleague's table and this one would combine. */
  combine(base, theirs) {
    const { table, clashes } = combine(base, this.workbook.table, theirs);
    const changes = clashes.map((cell) => ({ ...cell, before: cell.theirs, after: cell.mine }));
    return {
      clashes: clashes.length > 0 && changesTable("Cells that you both changed", changes, ["Theirs", "Yours"]),
      apply: () => this.workbook.load(table),
    };
  }

  /** Call whenever the terms have changed. */
  draw() {
    this.#surveys = new WeakMap();
    this.#draw();
  }

  #draw() {
    const { workbook, terms } = this;
    this.columns = workbook.flights.filter((flight) => this.filter.admits(flight));
    this.slots = this.filter.slotsFor(this.columns, workbook.table);
    byId("no-flights").hidden = workbook.flights.length > 0;
    for (const control of document.querySelectorAll("[data-edits]")) control.disabled = Boolean(terms.frozen());
    byId("undo").disabled ||= !workbook.canUndo;
    byId("redo").disabled ||= !workbook.canRedo;
    this.sheet.draw();
    this.typing.place();
    this.#describe();
    this.#listFaults();
  }

  #cellAt({ row, column }) {
    return { flight: this.columns[column], slot: this.slots[row].id };
  }

  /** A column's cells by state, and its longest text. An edit leaves the other columns' as they were. */
  #survey(flight) {
    const column = this.workbook.table.get(flight);
    if (this.#surveys.get(column)?.flight === flight) return this.#surveys.get(column);
    const survey = { flight, cells: new Map(), longest: "" };
    for (const { id: slot } of page.slots) {
      if (!column.has(slot) && !amountAt(this.terms.floor, flight, slot)) continue;
      const { text, state, note } = this.look({ flight, slot });
      const fitted = isUnread(column.get(slot)) ? text.slice(0, LONGEST_FAULTY_TEXT) : text;
      if (fitted.length > survey.longest.length) survey.longest = fitted;
      for (const name of text || state === "faulty" ? state.split(" ") : []) {
        if (!survey.cells.has(name)) survey.cells.set(name, []);
        survey.cells.get(name).push({ flight, slot, note, entry: column.get(slot) });
      }
    }
    // A cell that is being read changes in place.
    if (!survey.cells.has("reading")) this.#surveys.set(column, survey);
    return survey;
  }

  #longestText() {
    const texts = this.workbook.flights.map((flight) => this.#survey(flight).longest);
    return texts.reduce((longest, text) => (text.length > longest.length ? text : longest), "");
  }

  #actions() {
    return {
      undo: () => this.mayEdit() && this.workbook.undo(),
      redo: () => this.mayEdit() && this.workbook.redo(),
      "fill-down": () => this.#fill("row", "top", "bottom"),
      "fill-right": () => this.#fill("column", "left", "right"),
      "clear-cells": () => this.clear(),
    };
  }

  #press(event) {
    const key = event.key.toLowerCase();
    if (this.sheet.active.row === HEADING_ROW && this.flights.press(event)) return true;
    const shortcuts = new Map([["z", event.shiftKey ? "redo" : "undo"], ["y", "redo"], ["d", "fill-down"], ["r", "fill-right"]]);
    const action = withControl(event) ? shortcuts.get(key) : ["delete", "backspace"].includes(key) && "clear-cells";
    if (action) this.#actions()[action]();
    return Boolean(action);
  }

  /** Copy the selection's first line over the rest, or into a single line the one before it. */
  #fill(axis, first, last) {
    const { range } = this.sheet;
    const from = range[first] - (range[first] === range[last] ? 1 : 0);
    if (from < 0) return;
    const places = [...this.sheet.selected()].filter((place) => place[axis] !== from);
    this.copyInto(this.editable(places, (place) => this.entryAt({ ...place, [axis]: from })));
  }

  #open(place) {
    const { flight, slot } = this.#cellAt(place);
    const reason = this.terms.frozen() || this.terms.closed(flight, slot);
    if (reason) return toast(sentence(reason), "warn");
    const entry = this.entryAt(place);
    const text = isUnread(entry) ? entry.text : amountOf(entry) ? plain(amountOf(entry)) : "";
    const write = (typed, { everywhere } = {}) => {
      const cells = everywhere ? this.editable(this.sheet.selected(), () => typed) : [{ flight, slot }];
      if (everywhere || typed !== text || isUnread(entry)) this.workbook.write(cells.map((cell) => ({ ...cell, text: typed })));
    };
    return { text, label: `${flight} at ${slot}`, write };
  }

  #describe() {
    const { sheet } = this;
    const line = byId("sheet-status");
    if (sheet.lastColumn < 0) return fill(line);
    if (sheet.active.row === HEADING_ROW) {
      return fill(line, element("strong", {}, this.flight), "Enter renames this flight, and Delete removes it.");
    }
    const { top, bottom, left, right } = sheet.range;
    if (top !== bottom || left !== right) {
      return fill(line, element("strong", {}, `${counted(bottom - top + 1, "slot")} by ${counted(right - left + 1, "flight")}`));
    }
    const cell = this.#cellAt(sheet.active);
    const { note } = this.look(cell);
    const rights = counted(this.slots[top].capacity, "right");
    fill(line, element("strong", {}, `${cell.flight} at ${cell.slot}`), `${rights} on sale. ${note && sentence(note)}`);
  }

  #listFaults() {
    const cells = this.cellsThatAre("faulty");
    const others = this.#refused.filter(({ flight, slot }) => !cells.some((cell) => cell.flight === flight && cell.slot === slot));
    if (!cells.length && !others.length) return fill(byId("sheet-faults"));
    const link = (cell) => element("button", { type: "button", class: "link", onclick: () => this.goTo(cell) }, `${cell.flight} at ${cell.slot}`);
    const lines = [
      ...others.map(({ place, cause }) => sentence(place ? `${place}: ${cause}` : cause)),
      ...cells.slice(0, FAULTS_LISTED).map((cell) => [link(cell), `: ${cell.note}`]),
    ];
    // Only the user knows which spreadsheet 1,200 came from.
    const settle = (separator, name, mark) => {
      const doubtful = cells.filter(({ entry }) => entry?.ambiguous && entry.text.includes(separator));
      const reread = () => this.workbook.write(doubtful.map((cell) => ({ ...cell, text: cell.entry.text })), mark);
      return doubtful.length > 0 && button(`The ${name} in ${doubtful[0].entry.text} marks thousands`, reread, "small");
    };
    const mends = [settle(",", "comma", "."), settle(".", "point", ","), button("Clear the marked cells", () => this.clear(cells), "small")];
    const title = cells.length ? `${counted(cells.length, "cell needs", "cells need")} correcting` : "This table cannot be used yet";
    fill(byId("sheet-faults"), notice("bad", title, list(lines), cells.length > 0 && element("div", { class: "cluster" }, mends)));
  }
}
