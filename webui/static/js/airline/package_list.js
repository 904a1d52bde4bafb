// A saved list of packages with an amount for each, priced again whenever the auction moves.
//
// Its `columns` give: `amount` (that column's heading), `before` and `after` (the headings around
// it), `describe(row)` (`{before, after, status, fault, actions}`) and `complete(packages)`.
// If they are `bids`, the server also judges the amounts, after every edit. It fires "change".

import { post } from "../api.js";
import { counted, element, fill, icon, notice, sentence, toast } from "../dom.js";
import { readAmount } from "./amounts.js";
import { Draft } from "./draft.js";
import { combine, contentOf, keyOf, landings, nameOf, withoutRepeats } from "./packages.js";
import { api, byId, onView, page, plain, shown, units } from "./page.js";
import { Dialog, button, oneAtATime, orBlank, refusal, table } from "./parts.js";
import { notesNotice, useUploadForm } from "./table_imports.js";

const RETRY_MS = 5000;
// A long list waits longer after an edit, so that typing stays within the limit on packages priced.
const PAUSE_MS_PER_PACKAGE = 10;

export const canProbe = () => page.view.public.stage > 1 && ["waiting", "open"].includes(page.view.public.status);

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
  #asked = 0;
  #recheck = null;
  #reading = Promise.resolve();

  constructor(kind, columns) {
    super();
    this.columns = columns;
    this.draft = new Draft(kind, {
      content: () => ({ packages: this.packages }),
      load: (saved) => this.#show(saved.packages),
      isBusy: () => this.rows.some((row) => row.unread || row.isTyping),
      matches: (saved) => saved.packages.map(contentOf).join() === this.packages.map(contentOf).join(),
      combine: (base, theirs) => this.#combine(base.packages, theirs.packages),
    });
    useUploadForm("upload-form", (answer) => this.#preview(answer));
    onView(() => this.reprice());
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
    if (!canProbe() || !rows.length) return fill(byId("list-notices"));
    try {
      const packages = rows.map(({ listed }) => (this.columns.bids ? listed : { slots: listed.slots, group: listed.group }));
      const { prices, refusals } = await post(api("/prices"), { packages });
      if (asked !== this.#asked) return;
      rows.forEach((row, position) => (row.priced = prices[position]));
      const causes = this.columns.bids ? refusals.map(({ cause }) => element("p", {}, sentence(cause))) : [];
      fill(byId("list-notices"), causes.length > 0 && notice("bad", "These bids cannot be submitted together", causes));
    } catch (error) {
      if (asked !== this.#asked) return;
      for (const row of rows) row.priced = null;
      fill(byId("list-notices"), refusal("The list could not be priced", error));
      setTimeout(() => asked === this.#asked && this.reprice(), RETRY_MS);
    }
    this.draw();
  }

  /** Redraw all but the amounts, which someone may be typing. */
  draw() {
    byId("no-packages").hidden = this.rows.length > 0;
    byId("package-list").hidden = this.rows.length === 0;
    const longest = this.rows.reduce((most, row) => Math.max(most, shown(row.amount).length), 6);
    byId("package-list").style.setProperty("--amount-width", `${longest + 5}ch`);
    this.rows.forEach((row, position) => {
      const { before, after, status, fault, actions } = this.columns.describe(row);
      const problem = row.priced?.problems.map(({ cause }) => cause).join("; ");
      const { name, figures, note, buttons, input } = row.parts;
      row.fault = row.unread || problem || fault;
      fill(name, nameOf(row.listed, position), " ", status, row.listed.group && element("span", { class: "hint" }, `Group ${row.listed.group}`));
      [...before, ...after].forEach((figure, column) => fill(figures[column], figure));
      fill(note, row.fault && sentence(row.fault));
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

  #show(packages) {
    const known = new Map(this.rows.map((row) => [keyOf(row.listed), row]));
    const focused = document.activeElement;
    this.rows = this.columns.complete(withoutRepeats(packages)).map((listed) => {
      const row = known.get(keyOf(listed)) ?? this.#build(new Row(listed));
      const isNewAmount = units(listed.amount) !== row.amount;
      row.listed = listed;
      if (isNewAmount && row.priced) row.priced.refusals = [];
      if (isNewAmount || !(row.unread || row.isTyping)) this.#showAmount(row);
      return row;
    });
    byId("package-list").querySelector("tbody").replaceChildren(...this.rows.map((row) => row.element));
    if (focused?.isConnected) focused.focus({ preventScroll: true });
    this.reprice();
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
    });
    const figures = [...before, ...after].map((heading) => element("td", { class: "number", "data-label": heading }));
    const [name, note, buttons] = [element("th", { scope: "row" }), element("p", { class: "field-error" }), element("div", { class: "cluster end" })];
    row.parts = { name, figures, note, buttons, input };
    row.element = element(
      "tr",
      {},
      name,
      element("td", { class: "package-landings" }, landings(row.listed.slots), note),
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
      row.listed = { ...row.listed, amount: plain(amount) };
      this.#showAmount(row);
      this.draft.changed();
      if (this.columns.bids) this.#recheckSoon(row);
    }
    this.draw();
  }

  /** One bid may move another's cap, so the whole list is judged again. */
  #recheckSoon(edited) {
    if (edited.priced) edited.priced.refusals = [];
    this.#asked += 1;
    clearTimeout(this.#recheck);
    this.#recheck = setTimeout(() => this.reprice(), this.rows.length * PAUSE_MS_PER_PACKAGE);
  }

  #combine(base, theirs) {
    const { packages, clashes } = combine(base, this.packages, theirs);
    const amount = (listed) => (listed ? orBlank(units(listed.amount)) : "removed");
    const rows = clashes.map((clash) => [landings((clash.mine ?? clash.theirs).slots), amount(clash.theirs), amount(clash.mine)]);
    return {
      clashes: rows.length > 0 && table("Packages that you both changed", ["Landings", "Theirs", "Yours"], rows, 1),
      apply: () => this.#show(packages),
    };
  }

  #preview({ packages, notes }) {
    const dialog = new Dialog();
    const rows = packages.map((listed, position) => [nameOf(listed, position), landings(listed.slots), listed.group ?? "", orBlank(units(listed.amount))]);
    const apply = oneAtATime(() => {
      this.replace(packages);
      dialog.close();
      toast(`${counted(packages.length, "package")} put in your draft.`, "good");
    });
    dialog.show(
      "Preview",
      [
        element("p", { class: "muted" }, `The file has ${counted(packages.length, "package")}, to replace the ${this.rows.length} in your draft. Nothing is submitted.`),
        notesNotice(notes),
        table("Packages in the file", ["Package", "Landings", "Group", this.columns.amount], rows, 3),
      ],
      [dialog.closer(), button("Put in the draft", apply, "primary")],
      "large",
    );
  }
}
