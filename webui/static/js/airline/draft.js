// Saves work as it changes, takes up colleagues' changes, and never overwrites them unasked.
//
// The work gives: `content()` (the request's body), `load(saved)`, `isBusy()` (something typed is
// not in `content()` yet), `matches(saved)`, and `combine(base, theirs)`, which gives
// `{clashes (an element, if any), apply()}`. If its `hold()` gives a notice, saving waits.

import { get, put } from "../api.js";
import { element, fill, icon, notice, toast } from "../dom.js";
import { api, byId, page } from "./page.js";
import { button, refusal } from "./parts.js";

const QUIET_MS = 600;
const RETRY_MS = 4000;

export class Draft {
  #edits = 0;
  #savedEdits = 0;
  #timer = null;
  #queue = Promise.resolve();
  #inConflict = false;

  constructor(kind, work) {
    this.work = work;
    this.savedText = kind === "values" ? "Values saved" : "Draft saved";
    this.url = api(`/drafts/${kind}`);
    this.saved = page.drafts[kind];
    document.addEventListener("auction:status", ({ detail }) => {
      const version = detail.versions[kind === "values" ? "proxy" : kind];
      if (version > this.saved.version) this.#inTurn(() => this.#follow(version));
    });
    addEventListener("beforeunload", (event) => this.isUnsaved && event.preventDefault());
    // Following a link, to a download too, waits for the save.
    document.addEventListener("click", async (event) => {
      const link = event.target.closest("a[href]:not([download], [href^='#'])");
      if (!link || event.ctrlKey || event.metaKey || this.#edits === this.#savedEdits) return;
      event.preventDefault();
      await this.flush();
      location.assign(link.href);
    });
    if (this.saved.version) this.#say("check", this.savedText);
  }

  get isUnsaved() {
    return this.#edits !== this.#savedEdits || this.work.isBusy();
  }

  changed() {
    this.#edits += 1;
    if (this.#inConflict) return;
    this.#say("clock", "Saving…");
    this.#later(QUIET_MS);
  }

  flush() {
    return this.#inTurn(() => this.#save());
  }

  /** Save now, and say whether no conflict stands in the way of a bid. */
  async isSettled() {
    await this.flush();
    if (this.#inConflict) toast("First settle the conflict with your colleague's changes.", "bad");
    return !this.#inConflict;
  }

  /** Run `send(version)`, which saves `content` as part of something more, such as a bid. */
  saveBy(content, send) {
    return this.#inTurn(async () => {
      const edits = this.#edits;
      try {
        const answer = await send(this.saved.version);
        this.#markSaved({ ...content, version: answer.version }, edits);
        return answer;
      } catch (error) {
        if (error.body?.error === "conflict") await this.#meet(await get(this.url));
        throw error;
      }
    });
  }

  #inTurn(step) {
    const result = this.#queue.then(step);
    this.#queue = result.catch(() => {});
    return result;
  }

  #later(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), delay);
  }

  #say(symbol, text, tone = "") {
    byId("save-state").className = `save-state ${tone}`;
    fill(byId("save-state"), icon(symbol), text);
  }

  #markSaved(saved, edits) {
    this.saved = saved;
    this.#savedEdits = edits;
    this.#inConflict = false;
    fill(byId("draft-notices"));
    if (edits === this.#edits) this.#say("check", this.savedText);
  }

  async #save() {
    if (this.#inConflict || this.#edits === this.#savedEdits) return;
    const held = this.work.hold?.();
    if (held) {
      this.#say("warn", "Not saved", "toned warn");
      return byId("draft-notices").firstChild || fill(byId("draft-notices"), held);
    }
    const [edits, content] = [this.#edits, this.work.content()];
    try {
      const { version } = await put(this.url, { ...content, version: this.saved.version });
      this.#markSaved({ ...content, version }, edits);
    } catch (error) {
      const theirs = error.body?.error === "conflict" && (await get(this.url).catch(() => null));
      if (theirs) return this.#meet(theirs);
      this.#say("warn", "Not saved", "toned bad");
      fill(byId("draft-notices"), refusal("Your latest changes are not saved yet", error));
      if (error.status !== 422) this.#later(RETRY_MS);
    }
  }

  async #follow(version) {
    const mustWait = () => this.isUnsaved || document.querySelector("dialog[open]");
    if (version <= this.saved.version || mustWait()) return;
    const theirs = await get(this.url);
    if (mustWait()) return;
    if (!this.work.matches(theirs)) toast(`The draft was brought up to date with changes by ${theirs.saved_by}.`);
    this.#take(theirs);
  }

  #take(theirs) {
    this.#markSaved(theirs, this.#edits);
    this.work.load(theirs);
  }

  #meet(theirs) {
    // The same content is no conflict: an earlier save may have arrived without its answer.
    if (this.work.matches(theirs)) return this.#markSaved(theirs, this.#edits);
    this.#inConflict = true;
    this.#say("warn", "Not saved", "toned bad");
    const base = this.saved;
    const saveOver = (prepare) => () => {
      prepare?.();
      this.#markSaved(theirs, this.#savedEdits);
      this.changed();
    };
    const { clashes } = this.work.combine(base, theirs);
    const choices = element(
      "div",
      { class: "cluster" },
      button("Combine both", saveOver(() => this.work.combine(base, theirs).apply()), "primary small"),
      button("Keep only mine", saveOver(), "small"),
      button("Take only theirs", () => this.#take(theirs), "small"),
    );
    const advice = clashes ? "You both changed these. Combining keeps yours here:" : "None of your changes overlap.";
    const title = `This draft was changed by ${theirs.saved_by} while you were editing`;
    const shown = notice("bad", title, element("p", {}, `Nothing has been overwritten. ${advice}`), clashes, choices);
    fill(byId("draft-notices"), shown);
    shown.scrollIntoView({ block: "nearest" });
  }
}
