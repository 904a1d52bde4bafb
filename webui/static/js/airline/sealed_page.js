// Stage III: sealed bids within their caps. Every limit and refusal is the server's.

import { element } from "../dom.js";
import { costFigures } from "./cautions.js";
import { useSubmission } from "./package_bids.js";
import { PackageBuilder } from "./package_builder.js";
import { statusBadge } from "./package_gains.js";
import { PackageList } from "./package_list.js";
import { keyOf, foldedLandings, nameOf, withoutRepeats } from "./packages.js";
import { page, shown, units } from "./page.js";
import { stats, table } from "./parts.js";
import { packageValue } from "./values.js";

const standing = new Map(page.view.holdings.packages.map((held) => [keyOf(held), held]));
const limits = new Map(page.view.package_list.kept.map((listed) => [keyOf(listed), units(listed.amount)]));
const standsAt = (listed) => units(standing.get(keyOf(listed))?.amount ?? "0");
const capText = (cap) => (cap === null ? "no cap" : shown(units(cap)));

/** A limit stands in for a value that was never saved. */
const worth = (listed) => packageValue(listed) ?? limits.get(keyOf(listed)) ?? null;

function note({ listed, amount, priced }) {
  if (amount > (worth(listed) ?? Infinity)) return "this bid is above your own value";
  return priced?.cap && units(priced.cap) < worth(listed) ? "its cap is below your value" : null;
}

const list = new PackageList("sealed", {
  before: ["My value", "Stands at", "Cap"],
  amount: "Your bid",
  after: [],
  bids: true,
  // Standing packages bind whether they are listed or not, so they are always shown.
  complete(packages) {
    const listed = new Set(packages.map(keyOf));
    return withoutRepeats([...[...standing.values()].filter((held) => !listed.has(keyOf(held))), ...packages]);
  },
  describe: (row) => ({
    before: [worth(row.listed), standsAt(row.listed) || null, row.priced?.price ? { amount: row.priced.cap && units(row.priced.cap), shown: capText(row.priced.cap) } : null],
    after: [],
    status: statusBadge(row),
    note: note(row),
    fault: row.priced?.refusals.map(({ cause }) => cause).join("; "),
    actions: [list.action(row, "Show", null, () => builder.load(row.listed)), !standsAt(row.listed) && list.remover(row)],
  }),
});
const builder = new PackageBuilder(list);

function summary(check) {
  const { packages, caps } = check;
  const rows = packages.map((bid, position) => [nameOf(bid, position), foldedLandings(bid.slots), worth(bid) ? shown(worth(bid)) : "–", capText(caps[position]), shown(units(bid.amount))]);
  const raised = packages.filter((bid) => standsAt(bid) && units(bid.amount) > standsAt(bid));
  return [
    stats(["Held packages", standing.size, `${raised.length} raised`], ["New packages", packages.filter((bid) => !standsAt(bid)).length], ...costFigures(check)),
    rows.length > 0 && table("Sealed bids", ["Package", "Landings", "My value", "Cap", "Your bid"], rows, 2),
    element("p", { class: "hint" }, "Your final table binds you too. Each flight wins once at most, and you never pay more than your winning bids."),
  ];
}

useSubmission(list, {
  path: "/sealed",
  task: "submit_sealed",
  title: () => "Submit these sealed bids?",
  recorded: () => "Your sealed bids are recorded. You may submit again until the stage closes.",
  summary,
  submitted: () => page.view.sealed_bids,
  unsubmitted: () => "Not submitted",
  describe: (packages) => packages.map((bid) => `${keyOf(bid)} ${units(bid.amount)} ${bid.group ?? standing.get(keyOf(bid))?.group ?? ""}`).sort().join(),
});
