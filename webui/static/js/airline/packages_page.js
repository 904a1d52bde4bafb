// Stage II in turns: probing packages, the airline's values for them, and its turn.

import { fill } from "../dom.js";
import { readAmount } from "./amounts.js";
import { PackageBuilder } from "./package_builder.js";
import { gainFigure, gainOf, priceFigure, priceOf, reasonOf, statusBadge } from "./package_gains.js";
import { PackageList } from "./package_list.js";
import { orderActions } from "./package_order.js";
import { nameOf } from "./packages.js";
import { byId, moveOnWithStage, units } from "./page.js";
import { button, oneAtATime } from "./parts.js";
import { isMyTurn, offerToAccept, offerToPass } from "./turn.js";

const list = new PackageList("values", {
  before: ["Price now"],
  amount: "Your value",
  after: ["Gain"],
  complete: (packages) => packages,
  describe: (row) => ({
    before: [priceFigure(row)],
    after: [gainFigure(row)],
    status: statusBadge(row),
    note: reasonOf(row, "value"),
    actions: [
      isMyTurn() && priceOf(row) && list.action(row, "Accept", null, oneAtATime(() => acceptListed(row)), ""),
      ...orderActions(list, builder, row),
      list.remover(row),
    ],
  }),
});
const builder = new PackageBuilder(list);

async function acceptListed(row) {
  const seen = priceOf(row);
  await list.settled();
  await offerToAccept(row.listed, seen, row.amount);
}

/** Of the saved value and one that is typed beside the package, the lower counts. */
async function acceptBuilt() {
  const [built, seen] = [builder.package, units(builder.quote.price)];
  const [{ amount: typed }] = await Promise.all([readAmount(byId("package-amount").value.trim()), list.settled()]);
  const values = [typed, list.find(built)?.amount].filter(Boolean);
  await offerToAccept(built, seen, values.length ? Math.min(...values) : null);
}

function drawTurn() {
  byId("pass").disabled = !isMyTurn();
  byId("accept").disabled = !isMyTurn() || !builder.quote || builder.quote.held;
}

function suggestBest() {
  const [best] = list.rows.filter((row) => gainOf(row) > 0).sort((a, b) => gainOf(b) - gainOf(a));
  const label = best ? `Show the greatest gain: ${nameOf(best.listed, list.rows.indexOf(best))}` : "";
  if (byId("best-listed").dataset.drawn === label + list.rows.indexOf(best)) return;
  byId("best-listed").dataset.drawn = label + list.rows.indexOf(best);
  fill(byId("best-listed"), best && button(label, () => builder.load(best.listed)));
}

builder.addEventListener("change", drawTurn);
list.addEventListener("change", suggestBest);
byId("pass").addEventListener("click", offerToPass);
byId("accept").addEventListener("click", oneAtATime(acceptBuilt));
moveOnWithStage(() => list.draft.isUnsaved);
drawTurn();
