// My values: what each package is worth, beside its flights one by one.

import { PackageBuilder } from "./package_builder.js";
import { PackageList } from "./package_list.js";
import { orderActions } from "./package_order.js";
import { moveOnWithStage } from "./page.js";
import { toned } from "./parts.js";
import { amountAt } from "./tables.js";
import { flightValue } from "./values.js";

function describe(row) {
  const landings = Object.entries(row.listed.slots);
  const values = landings.map(([flight, slot]) => flightValue(flight, slot));
  const alone = values.includes(null) ? null : values.reduce((sum, value) => sum + value, 0);
  const blank = landings.find(([flight, slot]) => !amountAt(builder.table, flight, slot));
  return {
    before: [alone],
    after: [toned(alone === null || !row.amount ? null : row.amount - alone)],
    note: blank && `it can be bid only if your table has a bid for ${blank[0]} at ${blank[1]}`,
    actions: [...orderActions(list, builder, row), list.remover(row)],
  };
}

const list = new PackageList("values", { before: ["Flights alone"], amount: "Your value", after: ["Extra"], complete: (packages) => packages, describe });
const builder = new PackageBuilder(list);

// Packages are picked from another table once Stage I has ended.
moveOnWithStage(() => list.draft.isUnsaved, location.pathname);
