// Stage II in lists: the airline's packages with their limits, and what each would gain.

import { post } from "../api.js";
import { counted, element } from "../dom.js";
import { costFigures } from "./cautions.js";
import { useSubmission } from "./package_bids.js";
import { PackageBuilder } from "./package_builder.js";
import { gainFigure, gainOf, priceFigure, priceOf, reasonOf, statusBadge } from "./package_gains.js";
import { PackageList } from "./package_list.js";
import { orderActions } from "./package_order.js";
import { keyOf, foldedLandings, nameOf, withoutRepeats } from "./packages.js";
import { api, onView, page, shown, signed, units } from "./page.js";
import { section, stats, table } from "./parts.js";
import { packageValue } from "./values.js";

const standing = () => page.view.package_list.standing;
const groupOf = (listed) => listed.group ?? standing().find((held) => keyOf(held) === keyOf(listed))?.group;

/** A standing package keeps its limit whether it is listed or not, so it is always shown. */
const withStanding = (packages) => withoutRepeats([...packages, ...standing()]);

const list = new PackageList("packages", {
  before: ["My value", "Price now"],
  amount: "Your limit",
  after: ["Gain"],
  bids: true,
  complete: withStanding,
  describe: (row) => ({
    before: [packageValue(row.listed), priceFigure(row)],
    after: [gainFigure(row)],
    status: statusBadge(row),
    note: row.amount > (packageValue(row.listed) ?? Infinity) ? "this limit is above your own value" : reasonOf(row, "limit"),
    fault: row.priced?.refusals.map(({ cause }) => cause).join("; "),
    actions: [...orderActions(list, builder, row), !row.priced?.held && list.remover(row)],
  }),
});
const builder = new PackageBuilder(list);

async function summary(check) {
  const gaining = list.rows.filter((row) => (gainOf(row) ?? -1) >= 0).sort((a, b) => gainOf(b) - gainOf(a));
  const { prices } = await post(api("/prices"), { packages: gaining.map((row) => row.listed), with_holdings: true });
  const cost = units(page.view.holdings.cost);
  const rows = gaining.map((row, position) => {
    const figures = [shown(row.amount), shown(priceOf(row)), signed(gainOf(row)), signed(units(prices[position].then.cost) - cost)];
    return [nameOf(row.listed, list.rows.indexOf(row)), foldedLandings(row.listed.slots), ...figures];
  });
  const held = list.rows.filter((row) => row.priced?.held).length;
  return [
    stats(["Packages", list.rows.length, held > 0 && `${held} held`], ["Your total now", shown(cost), "at today's prices"], ...costFigures(check)),
    rows.length > 0
      ? section(`${counted(rows.length, "package")} would gain at today's prices`, table("Packages that would gain", ["Package", "Landings", "Limit", "Price", "Gain", "Total changes by"], rows, 2))
      : element("p", {}, "No other package gains at today's prices. One may still be taken if rivals' lists change them."),
    element("p", { class: "hint" }, "Each change in your total is for that package alone. Prices rise during the close, and a package is never taken above its limit. One that is taken binds you while it stands."),
  ];
}

useSubmission(list, {
  path: "/list",
  task: "submit_list",
  title: () => `Submit this list for round ${page.view.public.round}?`,
  recorded: () => `Your list is recorded for round ${page.view.public.round}. You may submit again until the round closes.`,
  summary,
  submitted: () => withStanding(page.view.package_list.submitted ?? page.view.package_list.kept),
  unsubmitted: () => (page.view.package_list.kept.length ? "Your last list counts again" : "Not submitted"),
  describe: (packages) => JSON.stringify(packages.map((listed) => [keyOf(listed), units(listed.amount), groupOf(listed) ?? null])),
});
onView(() => standing().every((held) => list.find(held)) || list.replace(list.packages));
