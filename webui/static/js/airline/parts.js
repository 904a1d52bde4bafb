// The pieces that an airline's scripts draw, to match the templates' macros.

import { counted, element, fill, icon, notice, sentence } from "../dom.js";
import { refresh } from "../live.js";
import { api, byId, page, shown, signed } from "./page.js";

const ROWS_SHOWN = 300;
const EXPOSURE = "Your exposure adds up the most that you bid for each flight, alone or in a package. Suggested bids are scaled to fit the limit.";

export function button(label, onclick, kind = "", attributes = {}) {
  return element("button", { type: "button", class: `button ${kind}`, onclick, ...attributes }, label);
}

export function badge(text, tone, symbol) {
  return element("span", { class: `badge ${tone}` }, symbol && icon(symbol), text);
}

/** Each figure is `[label, value, note]`. */
export function stats(...figures) {
  const stat = ([label, value, note]) =>
    element("div", { class: "stat" }, element("dt", {}, label), element("dd", {}, value, note && element("small", {}, note)));
  return element("dl", { class: "stats" }, figures.map(stat));
}

/** The columns from position `firstNumber` on align right. */
export function table(label, headings, rows, firstNumber = headings.length) {
  const cells = (tag, values) =>
    element("tr", {}, values.map((value, position) => element(tag, { class: position >= firstNumber && "number" }, value)));
  const more = rows.length > ROWS_SHOWN && `and ${(rows.length - ROWS_SHOWN).toLocaleString("en")} more`;
  return element(
    "div",
    { class: "table-scroll short", role: "group", "aria-label": label, tabindex: 0 },
    element(
      "table",
      { class: "table" },
      element("thead", {}, cells("th", headings)),
      element(
        "tbody",
        {},
        rows.slice(0, ROWS_SHOWN).map((row) => cells("td", row)),
        more && element("tr", {}, element("td", { colspan: headings.length, class: "muted" }, more)),
      ),
    ),
  );
}

export const orBlank = (amount) => (amount ? shown(amount) : "blank");

export function changesTable(label, changes, headings = ["Before", "After"]) {
  const rows = changes.map(({ flight, slot, before, after }) => [flight, slot, orBlank(before), orBlank(after)]);
  return table(label, ["Flight", "Slot", ...headings], rows, 2);
}

export function section(title, ...body) {
  return element("div", { class: "stack tight" }, element("h3", {}, title), body);
}

export function list(lines) {
  const items = lines.slice(0, ROWS_SHOWN).map((line) => element("li", {}, line));
  const more = lines.length > ROWS_SHOWN && element("li", {}, `And ${counted(lines.length - ROWS_SHOWN, "other")}.`);
  return element("ul", { tabindex: lines.length > 5 && 0 }, items, more);
}

export function refusal(title, error) {
  const problems = error.problems ?? [{ cause: error.message }];
  const lines = problems.map(({ place, cause }) => sentence(place ? `${place}: ${cause}` : cause));
  const gloss = lines.some((line) => line.includes("your exposure")) && element("p", { class: "hint" }, EXPOSURE);
  return notice("bad", title, lines.length === 1 ? element("p", {}, lines[0]) : list(lines), gloss);
}

export function showSubmissionState(tone, text) {
  byId("submission-state").className = `submission-state ${tone}`;
  fill(byId("submission-state"), icon(tone), text);
}

/** A gain or a loss, as a figure of a list. */
export function toned(amount) {
  return amount === null ? null : { amount, shown: element("span", { class: `toned ${amount < 0 ? "bad" : "good"}` }, signed(amount)) };
}

/** A click handler that ignores clicks while its work is running. */
export function oneAtATime(work) {
  let running = false;
  return async (event) => {
    event?.preventDefault();
    if (running) return;
    const control = event?.submitter ?? event?.currentTarget;
    running = true;
    control?.setAttribute("aria-busy", "true");
    try {
      await work(event);
    } finally {
      running = false;
      control?.removeAttribute("aria-busy");
    }
  };
}

/** For controls that the server draws afresh. Clicks are ignored while `work(control)` is running. */
export function onClick(selector, work) {
  let running = null;
  document.addEventListener("click", ({ target }) => {
    const control = target.closest(selector);
    if (control) running ??= work(control).finally(() => (running = null));
  });
}

/** A dialog whose steps replace each other. Focus starts on the title, so a stray Enter confirms nothing. */
export class Dialog {
  constructor() {
    this.element = element("dialog", { "aria-labelledby": "step-title", onclose: () => this.element.remove() });
  }

  show(title, body, actions, size = "") {
    const heading = element("h2", { id: "step-title", tabindex: -1 }, title);
    this.element.className = size;
    fill(
      this.element,
      element("div", { class: "dialog-body stack" }, heading, body),
      element("div", { class: "dialog-actions" }, actions),
    );
    if (!this.element.open) document.body.appendChild(this.element).showModal();
    heading.focus();
  }

  close() {
    this.element.close();
  }

  closer(label = "Cancel", kind = "") {
    return button(label, () => this.close(), kind);
  }

  showReceipt(title, text, receipt) {
    const timeZone = page.view.public.time_zone;
    const facts = [
      ["Receipt", `No. ${receipt.number}`],
      ["Recorded", new Date(receipt.at).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "long", timeZone })],
      ["Fingerprint", element("code", {}, receipt.hash)],
      ...(receipt.signature ? [["Signed", "With the auction's key. Keep the download as your proof."]] : []),
    ];
    this.show(
      title,
      [
        notice("good", null, element("p", {}, text)),
        element("dl", { class: "facts receipt" }, facts.map(([name, value]) => [element("dt", {}, name), element("dd", {}, value)])),
      ],
      [
        element("a", { class: "button", href: api(`/receipts/${receipt.number}`), download: true }, icon("download"), "Download receipt"),
        this.closer("Done", "primary"),
      ],
    );
    refresh();
  }

  /** With no answer from the site, the bid may be in: the same `retry` counts only once. */
  showRefusal(title, error, retry) {
    if (retry && (error.status === 0 || error.status >= 500)) {
      const advice = "You have no receipt, so do not count on it. Sending it again is safe: it counts once.";
      this.show("Not confirmed", [refusal(null, error), element("p", {}, advice)], [this.closer("Close"), button("Send again", retry, "primary")]);
    } else {
      this.show(title, refusal(null, error), this.closer("Close", "primary"));
    }
    refresh();
  }
}
