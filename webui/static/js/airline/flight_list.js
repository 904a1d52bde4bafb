// The bid table as one row for each flight, with its filters. It edits the same draft as the grid.

import { element, fill } from "../dom.js";
import { FlightDetail } from "./flight_detail.js";
import { TASKS } from "./flight_facts.js";
import { byId, page, shown, signed, slotOrder } from "./page.js";
import { badge } from "./parts.js";
import { Sorter } from "./sorter.js";
import { takeOffNote } from "./take_offs.js";

const CHANGES = ["lost", "moved", "gained"];
const GROUPS = {
  all: () => true,
  action: ({ task }) => TASKS.indexOf(task) <= TASKS.indexOf("raise"),
  losing: ({ held }) => held === undefined && page.view.public.prices_by_round.length > 0,
  above: ({ task }) => task === "above",
  ...Object.fromEntries(CHANGES.map((kind) => [kind, ({ change }) => change?.kind === kind])),
};
const TASK_TONES = { faulty: "bad", above: "bad", raise: "warn", ready: "info" };

function sortKey(facts, key) {
  if (key === "wanted" || key === "held") return slotOrder.get(facts[key]);
  if (key === "change") return facts.change && CHANGES.indexOf(facts.change.kind);
  return key === "task" ? TASKS.indexOf(facts.task) : facts[key];
}

function changeCell(change) {
  if (!change) return null;
  if (change.kind === "gained") return badge("Gained", "good");
  return change.kind === "lost" ? badge(`Lost ${change.before}`, "bad") : badge(`Moved from ${change.before}`, "info");
}

function heldCell({ held, slot }) {
  if (held !== undefined) return [element("b", { class: "marked toned good" }, held), takeOffNote(held)];
  const hasBegun = page.view.public.prices_by_round.length > 0;
  return [hasBegun ? element("b", { class: "toned bad" }, "None") : "–", slot !== undefined && hasBegun && element("span", { class: "hint" }, ` best ${slot}`)];
}

/** A bar shows how much of the value is left, so that thin flights stand out in a long list. */
function headroomCell({ headroom, value }) {
  if (headroom === null) return "–";
  const bar = element("span", { class: "headroom-bar", "aria-hidden": "true" });
  bar.style.setProperty("--share", value ? Math.max(0, headroom) / value : 0);
  return [bar, element("span", { class: `headroom${headroom < 0 ? " toned bad" : ""}` }, signed(headroom))];
}

function taskCell({ task, text }) {
  return element("span", { class: TASK_TONES[task] ? `task marked toned ${TASK_TONES[task]}` : "muted" }, text);
}

export class FlightList {
  #rows = new Map();
  #known = [];

  /** `currentFacts()` gives the `FlightFacts` of the auction as it is now. */
  constructor(editor, currentFacts) {
    this.editor = editor;
    this.currentFacts = currentFacts;
    this.body = byId("flight-list").querySelector("tbody");
    this.sorter = new Sorter(byId("flight-list"), sortKey, () => this.#arrange());
    editor.filter.addEventListener("change", () => this.#arrange());
    document.addEventListener("click", ({ target }) => {
      const group = target.closest("[data-filter]")?.dataset.filter;
      if (group) this.choose(group);
    });
    this.body.addEventListener("keydown", (event) => this.#press(event));
  }

  get isTyping() {
    return [...this.#rows.values()].some(({ detail }) => detail?.isTyping);
  }

  count(group) {
    return this.#known.filter(GROUPS[group]).length;
  }

  choose(group) {
    this.editor.filter.choose(group, group === "all" ? null : this.#known.filter(GROUPS[group]).map(({ flight }) => flight));
  }

  /** Open a flight, at the bid for `slot`. */
  open({ flight, slot }) {
    const row = this.#rows.get(flight);
    if (!row.detail) this.#toggle(flight);
    row.toggle.focus();
    row.detail.focus(slot);
  }

  /** Rows keep their places, unless flights have come or gone. */
  draw() {
    const facts = this.currentFacts();
    const before = this.#known.map(({ flight }) => flight).join("\n");
    this.#known = facts.flights.map((flight) => facts.of(flight));
    for (const known of this.#known) this.#drawRow(known, facts);
    if (!before || before !== facts.flights.join("\n")) this.#arrange();
    else this.#drawFilters();
  }

  #drawFilters() {
    for (const chip of byId("filters").children) {
      const [group, count] = [chip.dataset.filter, this.count(chip.dataset.filter)];
      const isChosen = group === this.editor.filter.group;
      chip.querySelector("b").textContent = count;
      chip.setAttribute("aria-pressed", isChosen);
      chip.hidden = "rare" in chip.dataset && !isChosen && !(group === "above" && count);
    }
  }

  #arrange() {
    const focused = document.activeElement;
    const inTimeOrder = this.#known.toSorted((a, b) => (slotOrder.get(a.wanted) ?? page.slots.length) - (slotOrder.get(b.wanted) ?? page.slots.length));
    const rows = this.sorter.sorted(inTimeOrder.filter(({ flight }) => this.editor.filter.admits(flight))).map(({ flight }) => this.#rows.get(flight));
    const wanted = rows.flatMap(({ element: row, detail }) => (detail ? [row, detail.element] : row));
    if (wanted.length !== this.body.children.length || wanted.some((row, position) => row !== this.body.children[position])) {
      this.body.replaceChildren(...wanted);
      if (focused?.isConnected) focused.focus({ preventScroll: true });
    }
    byId("flight-list").hidden = !rows.length;
    byId("no-match").hidden = rows.length > 0 || !this.#known.length;
    byId("no-flight-rows").hidden = this.#known.length > 0;
    this.#drawFilters();
  }

  #drawRow(known, facts) {
    if (!this.#rows.has(known.flight)) this.#rows.set(known.flight, this.#build(known.flight));
    const row = this.#rows.get(known.flight);
    row.detail?.draw(facts);
    const drawn = JSON.stringify([known, page.view.public.prices_by_round.length > 0]);
    if (row.drawn === drawn) return;
    row.drawn = drawn;
    row.element.classList.toggle("losing", GROUPS.losing(known));
    const figure = (amount) => (amount === null ? "–" : shown(amount));
    const contents = [known.wanted ?? "–", heldCell(known), figure(known.price), figure(known.value), headroomCell(known), changeCell(known.change), taskCell(known)];
    for (const [position, cell] of row.cells.entries()) fill(cell, contents[position]);
  }

  #build(flight) {
    const toggle = element("button", { type: "button", class: "flight-toggle", "aria-expanded": "false" }, flight);
    const cell = (label, kind) => element("td", { class: kind, "data-label": label });
    const cells = [cell("Wanted", "wanted"), cell("Holds", "held"), cell("Price", "number"), cell("My value", "number"), cell("Headroom", "number"), cell(null, "change"), cell(null, "to-do")];
    const made = element("tr", { class: "flight", onclick: () => this.#toggle(flight) }, element("th", { scope: "row" }, toggle), cells);
    return { element: made, toggle, cells, detail: null };
  }

  #toggle(flight) {
    const row = this.#rows.get(flight);
    row.detail?.element.remove();
    row.detail = row.detail ? null : new FlightDetail(flight, this.editor);
    row.toggle.setAttribute("aria-expanded", Boolean(row.detail));
    if (!row.detail) return;
    row.detail.draw(this.currentFacts());
    row.element.after(row.detail.element);
    row.detail.element.scrollIntoView({ block: "nearest" });
  }

  /** Up and down go from flight to flight, or from bid to bid. */
  #press(event) {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    const peers = [...this.body.querySelectorAll(event.target.matches("input") ? "input" : ".flight-toggle")];
    peers[peers.indexOf(event.target) + step]?.focus();
    event.preventDefault();
  }
}
