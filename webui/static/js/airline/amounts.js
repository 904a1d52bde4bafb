// Reading what people type. Plain digits are read here, and all else by the server's one reader.

import { post } from "../api.js";
import { toast } from "../dom.js";
import { page, units } from "./page.js";

// A field would join the cells 100 and 200 into "100 200", which reads as one amount.
document.addEventListener("paste", (event) => {
  if (!event.target.matches?.("input[inputmode=decimal]")) return;
  if (!/[\t\r\n]/.test(event.clipboardData.getData("text/plain").trim())) return;
  event.preventDefault();
  toast("Several cells cannot be pasted into one amount. In a table, press Escape first.", "bad");
});

/** The amount in `text` if it is blank or short plain digits, and otherwise `undefined`. */
export function obviousAmount(text) {
  if (text === "") return 0;
  const amount = /^(0|[1-9]\d*)$/.test(text) ? units(text) : undefined;
  return amount <= units(page.limits.amount) ? amount : undefined;
}

/** `{amount}` or `{fault}`, for one field. */
export async function readAmount(text) {
  const amount = obviousAmount(text);
  return amount === undefined ? (await readAmounts([text]))[0] : { amount };
}

/**
 * For each text, `{amount}` or `{fault}`. `ambiguous` marks a fault that a decimal mark would mend.
 * With a `mark` of null the texts must show it themselves, as those from a spreadsheet must.
 */
export async function readAmounts(texts, mark = ".") {
  const distinct = [...new Set(texts)];
  try {
    const { readings } = await post(page.urls.amounts, { texts: distinct, mark });
    const found = new Map(distinct.map((text, position) => [text, readings[position]]));
    return texts.map((text) => {
      const reading = found.get(text);
      return reading.fault ? reading : { amount: units(reading.amount) };
    });
  } catch (error) {
    return texts.map((text) => ({ fault: `“${text}” was not read. ${error.message}` }));
  }
}
