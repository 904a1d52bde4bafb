// What a listed package would gain, and why one is passed over. The figures are the server's.

import { post } from "../api.js";
import { counted, element, sentence } from "../dom.js";
import { keyOf, foldedLandings, nameOf } from "./packages.js";
import { api, page, shown, units } from "./page.js";
import { Dialog, badge, onClick, section, table, toned } from "./parts.js";

const signedUnits = (decimal) => (decimal.startsWith("-") ? -units(decimal.slice(1)) : units(decimal));
const isAmong = (packages, listed) => packages.some((other) => keyOf(other) === keyOf(listed));

export const priceOf = ({ priced }) => (priced?.price && !priced.held ? units(priced.price) : null);
export const gainOf = ({ priced, amount }) => (amount && priced?.gain ? signedUnits(priced.gain) : null);

/** A held package shows what it stands at, in place of a price. */
export const priceFigure = (row) => (row.priced?.held ? units(row.priced.standing) : priceOf(row));
export const gainFigure = (row) => toned(gainOf(row));

export function statusBadge({ priced, listed }) {
  if (priced?.held) return badge("Held", "good", "check");
  return isAmong(page.view.lost, listed) && badge("Lost", "bad", "bad");
}

/** `word` is what the amount is called: a limit, or a value. */
export function reasonOf(row, word) {
  const { priced, amount } = row;
  if (priced?.held && amount) return `it stands ${shown(signedUnits(priced.margin))} under your ${word}`;
  if (gainOf(row) === null) return null;
  if (priceOf(row) > amount) return `its price is ${shown(priceOf(row) - amount)} above your ${word}`;
  if (!priced.gives_up.length) return null;
  const names = new Intl.ListFormat("en-GB").format(priced.gives_up.map(({ id }) => id ?? "a package"));
  const margin = shown(signedUnits(priced.margin));
  return gainOf(row) < 0 ? `it leaves you ${shown(amount - priceOf(row))}, and keeping ${names} leaves you ${margin}` : `it would replace ${names}, with a margin of ${margin}`;
}

function packagesSection(title, headings, rows) {
  return rows.length > 0 && section(title, table(title, ["Package", ...headings], rows, 2));
}

async function explainClose() {
  const { kept, closes } = page.view.package_list;
  const [close, dialog] = [closes.at(-1), new Dialog()];
  let prices;
  try {
    ({ prices } = await post(api("/prices"), { packages: kept }));
  } catch (error) {
    return dialog.showRefusal("The list could not be priced", error);
  }
  const name = (listed) => nameOf(listed, kept.findIndex((other) => keyOf(other) === keyOf(listed)));
  const rowsOf = (packages) => packages.map((listed) => [name(listed), foldedLandings(listed.slots), shown(units(listed.amount))]);
  const passed = kept.map((listed, position) => ({ listed, amount: units(listed.amount), priced: prices[position] })).filter(({ priced }) => !priced.held);
  const why = (row) => sentence((isAmong(close.outbid, row.listed) ? "taken during the close and then outbid: " : "") + (reasonOf(row, "limit") ?? "prices have moved since the close"));
  const passedRows = passed.map((row) => [name(row.listed), why(row), shown(row.amount), shown(priceOf(row) ?? 0)]);
  dialog.show(
    `What round ${closes.length} did with your list`,
    [
      element("p", { class: "muted" }, `The auction took for you, turn by turn, whichever of your ${counted(kept.length, "package")} gained you most, until none gained anything.`),
      packagesSection("Lost to a rival", ["Landings", "It stood at"], rowsOf(close.lost)),
      packagesSection("Taken", ["Landings", "Price"], rowsOf(close.took)),
      packagesSection("Given up for a better one of your own", ["Landings", "It stood at"], rowsOf(close.replaced)),
      packagesSection("Passed over", ["Why", "Limit", "Price now"], passedRows),
    ],
    dialog.closer("Close", "primary"),
    "large",
  );
}

onClick("[data-explains-close]", explainClose);
