// A saved list of packages with an amount for each, priced again whenever the auction moves.
//
// Its `columns` give: `amount` (that column's heading), `before` and `after` (the headings around
// it), `describe(row)` (`{before, after, status, note, fault, actions}`) and `complete(packages)`.
// A figure is an amount, null or `{amount, shown}`. If the amounts are `bids`, the page shows
// what the server would refuse. It fires "change".

import { post } from "../api.js";
import { counted, element, fill, icon, sentence, toast } from "../dom.js";
import { readAmount, readAmounts } from "./amounts.js";
import { Draft } from "./draft.js";
import { combine, contentOf, inOrder, keyOf, foldedLandings, nameOf, withoutRepeats } from "./packages.js";
import { api, byId, onView, page, plain, shown, slotOrder, units } from "./page.js";
import { Dialog, button, oneAtATime, orBlank, refusal, table } from "./parts.js";
import { Sorter } from "./sorter.js";
import { notesNotice, roundingOffer, useUploadForm } from "./table_imports.js";
import { valuesDraft } from "./values_draft.js";

const RETRY_MS = 5000;
const UNDO_STEPS = 50;
// A long list waits longer after an edit, so that typing stays within the limit on packages priced.
const PAUSE_MS_PER_PACKAGE = 10;

export const canProbe = () => page.view.public.stage > 1 && page.current !== "result";

const areSame = (one, other) => one.map(contentOf).join() === other.map(contentOf).join();
const amountIn = (figure) => (typeof figure === "object" ? (figure?.amount ?? null) : figure);
const textOf = (figure) => figure?.shown ?? (amountIn(figure) === null ? "–" : shown(amountIn(figure)));

/** `priced` is the server's last answer, and `unread` the fault in what was typed. */
class Row {
  priced = null;
  unread = null;

  constructor(listed) {
    this.listed = listed;
  }

  get amount() {
    return units(this.listed.amount);
  }
}

export class PackageList extends EventTarget {
  rows = [];
  /** What the list could cost at most, if it could be submitted as it is. */
  exposure = null;
  #asked = 0;
  #past = [];
  #recheck = null;
  #reading = Promise.resolve();

  constructor(kind, columns) {
    super();
    this.columns = columns;
    const work = {
      content: () => ({ packages: this.packages }),
      load: (saved) => this.#load(saved.packages),
      isBusy: () => this.rows.some((row) => row.unread || row.isTyping),
      matches: (saved) => areSame(saved.packages, this.packages),
      combine: (base, theirs) => this.#combine(base.packages, theirs.packages),
    };
    this.draft = kind === "values" ? valuesDraft(work) : new Draft(kind, work);
    this.sorter = new Sorter(byId("package-list"), (row, heading) => this.#sortKey(row, heading), () => [this.#arrange(), this.draw()]);
    useUploadForm("upload-form", (answer) => this.#preview(answer));
    byId("undo-list").addEventListener("click", oneAtATime(() => this.#undo()));
    let { period } = page.view.public;
    onView(() => {
      // An undo of bids must not cross a close.
      if (columns.bids && period !== page.view.public.period) this.#past = [];
      ({ period } = page.view.public);
      this.reprice();
    });
    queueMicrotask(() => this.#show(page.drafts[kind].packages));
  }

  get packages() {
    return this.rows.map(({ listed }) => listed);
  }

  find(wanted) {
    return this.rows.find(({ listed }) => keyOf(listed) === keyOf(wanted));
  }

  /** Resolves when every amount typed so far has been read or refused. */
  settled() {
    return this.#reading;
  }

  replace(packages) {
    this.#remember(packages);
    this.#show(packages);
    this.draft.changed();
  }

  /** Add a package, or change the one with the same landings. */
  save(listed) {
    const same = this.find(listed);
    this.replace(same ? this.rows.map((row) => (row === same ? listed : row.listed)) : [...this.packages, listed]);
  }

  /** Small buttons for a row, each named for it. */
  action(row, label, symbol, onclick, kind = "quiet") {
    const name = nameOf(row.listed, this.rows.indexOf(row));
    const attributes = { "aria-label": `${label}: ${name}`, title: label, "data-action": label };
    return button(symbol ? icon(symbol) : label, onclick, `small ${kind}`, attributes);
  }

  remover(row) {
    return this.action(row, "Remove", "close", () => {
      this.replace(this.packages.filter((listed) => listed !== row.listed));
      byId("package-list").focus({ preventScroll: true });
    });
  }

  async reprice() {
    const asked = (this.#asked += 1);
    const { rows } = this;
    clearTimeout(this.#recheck);
    this.draw();
    if (!canProbe()) return fill(byId("list-notices"));
    try {
      const { prices, refusals, exposure } = await post(api("/prices"), { packages: this.packages });
      if (asked !== this.#asked) return;
      rows.forEach((row, position) => (row.priced = prices[position]));
      this.exposure = exposure && units(exposure);
      const problems = this.columns.bids ? refusals.map(({ cause }) => ({ cause })) : [];
      fill(byId("list-notices"), problems.length > 0 && refusal("These bids cannot be submitted together", { problems }));
    } catch (error) {
      if (asked !== this.#asked) return;
      for (const row of rows) row.priced = null;
      fill(byId("list-notices"), refusal("The list could not be priced", error));
      setTimeout(() => asked === this.#asked && this.reprice(), RETRY_MS);
    }
    this.draw();
    // Rows do not move under someone who is working down them.
    if (!document.activeElement.closest("#package-list tbody")) this.#arrange();
  }

  /** Redraw all but the amounts, which someone may be typing. */
  draw() {
    byId("undo-list").disabled = this.#past.length === 0;
    byId("no-packages").hidden = this.rows.length > 0;
    byId("package-list").hidden = this.rows.length === 0;
    const longest = this.rows.reduce((most, row) => Math.max(most, shown(row.amount).length), 6);
    byId("package-list").style.setProperty("--amount-width", `${longest + 5}ch`);
    this.rows.forEach((row, position) => {
      const { before, after, status, note: remark, fault, actions } = this.columns.describe(row);
      const problem = row.priced?.problems.map(({ cause }) => cause).join("; ");
      const { name, figures, note, buttons, input } = row.parts;
      row.fault = row.unread || problem || fault;
      fill(name, nameOf(row.listed, position), " ", status, row.listed.group && element("span", { class: "hint" }, `Group ${row.listed.group}`));
      [...before, ...after].forEach((figure, column) => fill(figures[column], textOf(figure)));
      fill(note, (row.fault || remark) && sentence(row.fault || remark));
      note.className = row.fault ? "field-error" : "hint";
      note.id = `package-fault-${position}`;
      input.setAttribute("aria-label", `${this.columns.amount}: ${nameOf(row.listed, position)}`);
      input.setAttribute("aria-describedby", note.id);
      input.setAttribute("aria-invalid", Boolean(row.unread || fault));
      // Buttons stay put unless they differ, or a click that spans a redraw would be lost.
      const fresh = actions.filter(Boolean);
      if (fresh.map((action) => action.outerHTML).join("") !== buttons.innerHTML) fill(buttons, fresh);
    });
    this.dispatchEvent(new Event("change"));
  }

  /** Keep the list as it is for an undo, if `next` would change it. */
  #remember(next) {
    const { complete } = this.columns;
    if (!areSame(complete(this.packages), complete(next))) this.#past = [...this.#past.slice(1 - UNDO_STEPS), this.packages];
  }

  async #undo() {
    await this.settled();
    if (!this.#past.length) return;
    this.#show(this.#past.pop());
    this.draft.changed();
  }

  /** An undo must not take back a colleague's changes. */
  #load(packages) {
    this.#past = [];
    this.#show(packages);
  }

  #show(packages) {
    const known = new Map(this.rows.map((row) => [keyOf(row.listed), row]));
    this.rows = this.columns.complete(withoutRepeats(packages)).map((listed) => {
      const row = known.get(keyOf(listed)) ?? this.#build(new Row(listed));
      const isNewAmount = units(listed.amount) !== row.amount;
      row.listed = listed;
      if (isNewAmount && row.priced) row.priced.refusals = [];
      if (isNewAmount || !(row.unread || row.isTyping)) this.#showAmount(row);
      return row;
    });
    this.#arrange();
    this.reprice();
  }

  #sortKey(row, heading) {
    const { before, after, amount } = this.columns;
    if (heading === "Package") return nameOf(row.listed, this.rows.indexOf(row));
    if (heading === "Landings") return slotOrder.get(inOrder(row.listed.slots)[0]?.[1]);
    if (heading === amount) return row.amount;
    const figures = this.columns.describe(row);
    return amountIn([...figures.before, ...figures.after][[...before, ...after].indexOf(heading)]);
  }

  #arrange() {
    const [body, focused] = [byId("package-list").querySelector("tbody"), document.activeElement];
    const wanted = this.sorter.sorted(this.rows).map((row) => row.element);
    if (wanted.length === body.rows.length && wanted.every((made, position) => made === body.rows[position])) return;
    body.replaceChildren(...wanted);
    if (focused?.isConnected) focused.focus({ preventScroll: true });
  }

  /** A column from a spreadsheet fills the amounts from this row down, as they are shown, or none. */
  async #pasteColumn(first, text) {
    const texts = text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/);
    const shownRows = Array.from(first.element.parentElement.rows, (made) => this.rows.find((row) => row.element === made));
    const rows = shownRows.slice(shownRows.indexOf(first));
    const refuse = (reason) => toast(`Nothing was pasted: ${reason}`, "bad");
    if (text.includes("\t")) return refuse("copy one column of amounts.");
    if (texts.length > rows.length) return refuse(`there are ${texts.length} amounts for ${counted(rows.length, "row")} from here down.`);
    const readings = await readAmounts(texts.map((each) => each.trim()), null);
    const faulty = readings.findIndex(({ fault }) => fault);
    if (faulty >= 0) return refuse(`in line ${faulty + 1}, ${readings[faulty].fault}`);
    const amounts = new Map(readings.map(({ amount }, position) => [rows[position], amount]).filter(([, amount]) => amount));
    this.replace(this.rows.map((row) => (amounts.has(row) ? { ...row.listed, amount: plain(amounts.get(row)) } : row.listed)));
    toast(`${counted(amounts.size, "amount")} pasted${amounts.size < texts.length ? ". Blank cells changed nothing" : ""}.`, "good");
  }

  #showAmount(row) {
    row.parts.input.value = row.amount ? shown(row.amount) : "";
    Object.assign(row, { unread: null, isTyping: false });
  }

  #build(row) {
    const { before, after, amount } = this.columns;
    const input = element("input", {
      class: "input number",
      inputmode: "decimal",
      autocomplete: "off",
      oninput: () => (row.isTyping = true),
      onblur: () => this.#commit(row),
      onkeydown: ({ key }) => key === "Enter" && this.#commit(row),
      onpaste: (event) => {
        const text = event.clipboardData.getData("text/plain");
        if (!/[\r\n]/.test(text.trim())) return;
        event.preventDefault();
        event.stopPropagation();
        this.#reading = this.#reading.then(() => this.#pasteColumn(row, text));
      },
    });
    const figures = [...before, ...after].map((heading) => element("td", { class: "number", "data-label": heading }));
    const [name, note, buttons] = [element("th", { scope: "row" }), element("p", { class: "field-error" }), element("div", { class: "cluster end" })];
    row.parts = { name, figures, note, buttons, input };
    row.element = element(
      "tr",
      {},
      name,
      element("td", { class: "package-landings" }, foldedLandings(row.listed.slots), note),
      figures.slice(0, before.length),
      element("td", { class: "number", "data-label": amount }, input),
      figures.slice(before.length),
      element("td", { class: "package-actions" }, buttons),
    );
    return row;
  }

  #commit(row) {
    if (row.isTyping) this.#reading = this.#reading.then(() => this.#read(row));
  }

  async #read(row) {
    const text = row.parts.input.value.trim();
    const { amount, fault } = await readAmount(text);
    if (text !== row.parts.input.value.trim()) return;
    if (fault) {
      Object.assign(row, { unread: fault, isTyping: false });
    } else {
      const edited = { ...row.listed, amount: plain(amount) };
      this.#remember(this.packages.map((listed) => (listed === row.listed ? edited : listed)));
      row.listed = edited;
      this.#showAmount(row);
      this.draft.changed();
      this.#recheckSoon(row);
    }
    this.draw();
  }

  /** One amount may move another's gain or cap, so the whole list is judged again. */
  #recheckSoon(edited) {
    if (edited.priced) edited.priced.refusals = [];
    this.#asked += 1;
    clearTimeout(this.#recheck);
    this.#recheck = setTimeout(() => this.reprice(), this.rows.length * PAUSE_MS_PER_PACKAGE);
  }

  #combine(base, theirs) {
    const { packages, clashes } = combine(base, this.packages, theirs);
    const amount = (listed) => (listed ? orBlank(units(listed.amount)) : "removed");
    const rows = clashes.map((clash) => [foldedLandings((clash.mine ?? clash.theirs).slots), amount(clash.theirs), amount(clash.mine)]);
    return {
      clashes: rows.length > 0 && table("Packages that you both changed", ["Landings", "Theirs", "Yours"], rows, 1),
      apply: () => this.#load(packages),
    };
  }

  #preview({ packages, notes, rounded }) {
    const [dialog, rounding] = [new Dialog(), roundingOffer(rounded)];
    const rows = packages.map((listed, position) => [nameOf(listed, position), foldedLandings(listed.slots), listed.group ?? "", orBlank(units(listed.amount))]);
    const apply = oneAtATime(() => {
      this.replace(packages);
      dialog.close();
      toast(`${counted(packages.length, "package")} put in your draft.`, "good");
    });
    dialog.show(
      "Preview",
      [
        element("p", { class: "muted" }, `The file has ${counted(packages.length, "package")}, to replace the ${this.rows.length} in your draft. You can undo it, and nothing is submitted.`),
        rounding.shown,
        notesNotice(notes),
        table("Packages in the file", ["Package", "Landings", "Group", this.columns.amount], rows, 3),
      ],
      [dialog.closer(), button(rounding.verb, apply, "primary")],
      "large",
    );
  }
}
