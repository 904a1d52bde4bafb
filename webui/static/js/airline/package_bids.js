// From the airline's values to a receipt, for a list or for sealed bids.
//
// `terms` give: `path` (of the API's call), `task`, `title()`, `recorded()`, `summary(check)` (which
// may be async), `submitted()` (the packages that count now), `unsubmitted()` (words for having sent
// none), and `describe(packages)` (a text that is the same if the two would count alike).

import { post } from "../api.js";
import { counted, element, fill, notice, toast } from "../dom.js";
import { refresh } from "../live.js";
import { cautions } from "./cautions.js";
import { keyOf, withoutRepeats } from "./packages.js";
import { api, byId, moveOnWithStage, page, withCode } from "./page.js";
import { Dialog, button, oneAtATime, showSubmissionState } from "./parts.js";
import { budget, packageValue } from "./values.js";

async function suggest(list, { path }) {
  await list.settled();
  const dialog = new Dialog();
  let packages;
  try {
    ({ packages } = await post(api(`${path}/suggest`)));
  } catch (error) {
    if (page.values.packages.length || error.status !== 409) return dialog.showRefusal("Nothing was suggested", error);
    const link = element("a", { class: "button primary", href: `${page.urls.values}/packages` }, "Enter my values");
    return dialog.show("First enter your packages' values", element("p", {}, "Bids are suggested from what each package is worth to you. Values stay private."), [dialog.closer(), link]);
  }
  // A package that has a value is the suggestion's to keep or drop. The others stay as they were typed.
  const suggested = new Set(packages.map(keyOf));
  const merged = withoutRepeats([...packages, ...list.packages.filter((listed) => !suggested.has(keyOf(listed)) && !packageValue(listed))]);
  const amounts = () => new Map(list.rows.map((row) => [keyOf(row.listed), row.amount]));
  const before = amounts();
  list.replace(merged);
  const after = amounts();
  const changed = [...after].filter(([key, amount]) => before.get(key) !== amount).length;
  const dropped = [...before.keys()].filter((key) => !after.has(key)).length;
  if (!changed && !dropped) return toast("Your draft is already what your values suggest.");
  const lower = list.rows.filter((row) => row.amount < packageValue(row.listed)).length;
  const causes = [path === "/sealed" && "a cap", page.view.bidding_limit !== null && "your bidding limit", "table bids that stand below your values"].filter(Boolean);
  const report = [
    `${counted(changed, "amount")} set from your values.`,
    lower > 0 && `${counted(lower, "is", "are")} held lower by ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(causes)}.`,
    dropped > 0 && `${counted(dropped, "package")} cannot be bid, and ${dropped > 1 ? "are" : "is"} left out.`,
    "Nothing is submitted yet.",
  ];
  toast(report.filter(Boolean).join(" "), "good");
}

async function checkAndSubmit(list, terms) {
  await list.settled();
  await list.reprice();
  const faulty = list.rows.find((row) => row.fault);
  if (faulty) {
    faulty.parts.input.focus();
    return toast("Correct the marked packages first.", "bad");
  }
  if (!(await list.draft.isSettled())) return;
  await refresh(false);
  const [{ packages }, { task, public: { period } }, dialog, recorded] = [list, page.view, new Dialog(), terms.recorded()];
  const submit = oneAtATime(async () => {
    try {
      const send = (version) => post(api(terms.path), { period, version, packages }, { retry: true });
      const { receipt } = await list.draft.saveBy({ packages }, send);
      dialog.showReceipt("Submitted", recorded, receipt);
    } catch (error) {
      dialog.showRefusal("Nothing was submitted", error, submit);
    }
  });
  try {
    const check = await post(api(`${terms.path}/check`), { packages });
    const body = [cautions(check), await terms.summary(check)];
    if (task === terms.task) {
      dialog.show(terms.title(), body, [dialog.closer("Back"), button("Confirm and submit", submit, "primary")], "large");
    } else {
      const waiting = notice("info", null, "Bidding is not open to you now, so you cannot submit yet. Your draft is kept.");
      dialog.show("This passes the check", [waiting, body], dialog.closer("Back", "primary"), "large");
    }
  } catch (error) {
    dialog.showRefusal("This cannot be submitted", error);
  }
}

function drawPanel(list, { submitted, describe, unsubmitted }) {
  const isSent = describe(list.packages) === describe(submitted());
  const [tone, text] = !isSent ? ["warn", "Changes not submitted"] : page.view.has_submitted ? ["good", "Submitted as shown"] : ["info", unsubmitted()];
  showSubmissionState(tone, text);
  const isPastBudget = list.exposure > (budget() ?? Infinity);
  const most = element("b", { class: isPastBudget && "toned bad" }, list.exposure === null ? "–" : withCode(list.exposure));
  fill(byId("most-to-pay"), element("span", {}, "Most you could pay", element("span", { class: "hint" }, isPastBudget ? "over your budget" : "with your table")), most);
}

export function useSubmission(list, terms) {
  list.addEventListener("change", () => drawPanel(list, terms));
  byId("suggest").addEventListener("click", oneAtATime(() => suggest(list, terms)));
  byId("check").addEventListener("click", oneAtATime(() => checkAndSubmit(list, terms)));
  byId("check").disabled = false;
  moveOnWithStage(() => list.draft.isUnsaved);
}
