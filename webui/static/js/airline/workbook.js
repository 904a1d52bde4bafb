// The table being edited, with its undo history. It fires "change", with `detail.byUser`.

import { obviousAmount, readAmounts } from "./amounts.js";
import { Typed, amountAt, entriesOf, isUnread, withEntries } from "./tables.js";

const UNDO_STEPS = 200;

export class Workbook extends EventTarget {
  #past = [];
  #future = [];
  #reading = Promise.resolve();

  constructor(table) {
    super();
    this.table = table;
    this.flights = [...table.keys()];
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  get unread() {
    return [...entriesOf(this.table)].filter(({ entry }) => isUnread(entry));
  }

  /** Resolves when everything typed so far has been read or refused. */
  settled() {
    return this.#reading;
  }

  edit(table) {
    this.#past = [...this.#past.slice(1 - UNDO_STEPS), this.table];
    this.#future = [];
    this.#show(table);
  }

  put(entries) {
    if (entries.length) this.edit(withEntries(this.table, entries));
  }

  /** Put in `{flight, slot, text}`. For `mark`, see `readAmounts`. */
  write(texts, mark = ".") {
    const entries = texts.map(({ flight, slot, text }) => ({
      flight,
      slot,
      entry: obviousAmount(text.trim()) ?? new Typed(text.trim(), amountAt(this.table, flight, slot)),
    }));
    const typed = entries.map(({ entry }) => entry).filter(isUnread);
    this.put(entries);
    if (typed.length) this.#reading = Promise.all([this.#reading, this.#read(typed, mark)]);
  }

  /** Start afresh, on somebody else's table or in a new round. An undo must not cross either. */
  load(table = this.table) {
    this.#past = [];
    this.#future = [];
    this.#show(table, false);
  }

  undo() {
    if (!this.canUndo) return;
    this.#future.push(this.table);
    this.#show(this.#past.pop());
  }

  redo() {
    if (!this.canRedo) return;
    this.#past.push(this.table);
    this.#show(this.#future.pop());
  }

  async #read(typed, mark) {
    const readings = await readAmounts(typed.map(({ text }) => text), mark);
    readings.forEach((reading, position) => Object.assign(typed[position], reading, { isRead: !reading.fault }));
    this.#show(this.table);
  }

  #show(table, byUser = true) {
    this.table = table;
    this.flights = [...table.keys()];
    this.dispatchEvent(new CustomEvent("change", { detail: { byUser } }));
  }
}
