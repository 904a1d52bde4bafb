// Stage III: sealed bids within their honesty caps. Every limit and refusal is the server's.

import { get, post } from "../api.js";
import { counted, element, notice, toast } from "../dom.js";
import { refresh } from "../live.js";
import { isSuspect } from "./amounts.js";
import { PackageBuilder } from "./package_builder.js";
import { PackageList } from "./package_list.js";
import { keyOf, landings, nameOf, withoutRepeats } from "./packages.js";
import { api, byId, moveOnWithStage, page, plain, shown, units } from "./page.js";
import { Dialog, badge, button, oneAtATime, showSubmissionState, stats, table } from "./parts.js";

const standing = new Map(page.view.holdings.packages.map((held) => [keyOf(held), held]));
const standsAt = (listed) => units(standing.get(keyOf(listed))?.amount ?? "0");
const capText = (cap) => (cap === null ? "no cap" : shown(units(cap)));

const list = new PackageList("sealed", {
  before: ["Stands at", "Honesty cap"],
  amount: "Your bid",
  after: [],
  bids: true,
  // Standing packages bind whether they are listed or not, so they are always shown.
  complete(packages) {
    const listed = new Set(packages.map(keyOf));
    return withoutRepeats([...[...standing.values()].filter((held) => !listed.has(keyOf(held))), ...packages]);
  },
  describe: (row) => ({
    before: [standsAt(row.listed) ? shown(standsAt(row.listed)) : "–", row.priced?.price ? capText(row.priced.cap) : "–"],
    after: [],
    status: standsAt(row.listed) > 0 && badge("Standing", "good", "check"),
    fault: row.priced?.refusals.map(({ cause }) => cause).join("; "),
    actions: [list.action(row, "Show", null, () => builder.load(row.listed)), !standsAt(row.listed) && list.remover(row)],
  }),
});
const builder = new PackageBuilder(list);

async function addFromList() {
  const listed = (await get(api("/drafts/packages"))).packages.filter(({ amount }) => units(amount));
  // A cap may depend on the other bids, so those on the page are sent along, unless they are listed.
  const keys = new Set(listed.map(keyOf));
  const packages = [...listed, ...list.packages.filter((bid) => !keys.has(keyOf(bid)))].slice(0, page.limits.packages);
  const { prices } = listed.length ? await post(api("/prices"), { packages }) : { prices: [] };
  const bids = new Map(list.packages.map((bid) => [keyOf(bid), bid]));
  let changed = 0;
  listed.forEach((valued, position) => {
    const { least, cap, problems } = prices[position];
    const bid = bids.get(keyOf(valued));
    const amount = Math.min(units(valued.amount), cap ? units(cap) : Infinity);
    const isUntouched = !bid || units(bid.amount) === standsAt(valued);
    if (problems.length || !isUntouched || amount < units(least) || amount === standsAt(valued)) return;
    bids.set(keyOf(valued), { ...(bid ?? valued), amount: plain(amount) });
    changed += 1;
  });
  if (changed) list.replace([...bids.values()]);
  toast(changed ? `${counted(changed, "bid")} set to your value, or to the cap if that is lower.` : "Your package list has no further values to add.");
}

function summary({ packages, caps }) {
  const rows = packages.map((bid, position) => [nameOf(bid, position), landings(bid.slots), capText(caps[position]), shown(units(bid.amount))]);
  const raised = packages.filter((bid) => standsAt(bid) && units(bid.amount) > standsAt(bid));
  const large = raised.filter((bid) => isSuspect(units(bid.amount), standsAt(bid)));
  const doubts = large.map((bid) => element("p", {}, `${nameOf(bid, packages.indexOf(bid))}: from ${shown(standsAt(bid))} to ${shown(units(bid.amount))}`));
  return [
    stats(["Standing packages", standing.size, `${raised.length} raised`], ["New packages", packages.filter((bid) => !standsAt(bid)).length]),
    large.length > 0 && notice("warn", "These are unusually large. Are they right?", doubts),
    rows.length > 0 && table("Sealed bids", ["Package", "Landings", "Cap", "Your bid"], rows, 2),
    element("p", { class: "hint" }, "Your final table binds you too. You never pay more than your winning bids, and usually less."),
  ];
}

async function checkAndSubmit() {
  await list.settled();
  await list.reprice();
  const faulty = list.rows.find((row) => row.fault);
  if (faulty) {
    faulty.parts.input.focus();
    return toast("Correct the marked bids first.", "bad");
  }
  if (!(await list.draft.isSettled())) return;
  await refresh(false);
  const [{ packages }, { task, public: { period } }, dialog] = [list, page.view, new Dialog()];
  const submit = oneAtATime(async () => {
    try {
      const send = (version) => post(api("/sealed"), { period, version, packages }, { retry: true });
      const { receipt } = await list.draft.saveBy({ packages }, send);
      dialog.showReceipt("Sealed bids submitted", "Your bids are recorded. You may submit again until the stage closes.", receipt);
    } catch (error) {
      dialog.showRefusal("Your bids were not submitted", error, submit);
    }
  });
  try {
    const check = summary(await post(api("/sealed/check"), { packages }));
    if (task === "submit_sealed") {
      dialog.show("Submit these sealed bids?", check, [dialog.closer("Back"), button("Confirm and submit", submit, "primary")], "large");
    } else {
      const waiting = notice("info", null, "Bidding is not open now, so you cannot submit yet. Your draft is kept.");
      dialog.show("These bids pass the check", [waiting, check], dialog.closer("Back", "primary"), "large");
    }
  } catch (error) {
    dialog.showRefusal("These bids cannot be submitted", error);
  }
}

function drawSubmission() {
  const bids = (packages) => packages.map((bid) => `${keyOf(bid)} ${units(bid.amount)} ${bid.group ?? standing.get(keyOf(bid))?.group ?? ""}`).sort().join();
  const isSent = bids(list.packages) === bids(page.view.sealed_bids);
  const [tone, text] = !isSent ? ["warn", "Changes not submitted"] : page.view.has_submitted ? ["good", "Submitted as shown"] : ["info", "Not submitted"];
  showSubmissionState(tone, text);
}

list.addEventListener("change", drawSubmission);
byId("check").disabled = false;
byId("check").addEventListener("click", oneAtATime(checkAndSubmit));
byId("add-listed").addEventListener("click", oneAtATime(() => addFromList().catch((error) => toast(error.message, "bad"))));
moveOnWithStage(() => list.draft.isUnsaved);
