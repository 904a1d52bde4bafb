// Copying and pasting blocks of cells, in the tab-separated text that spreadsheets exchange.

import { counted, toast } from "../dom.js";
import { HEADING_ROW } from "../sheet/sheet.js";
import { page, plain } from "./page.js";
import { amountOf, isUnread } from "./tables.js";

const rowsOf = (text) => text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t"));
const bare = (text) => text.trim().toLowerCase();

const isTime = (text) => /^\d{1,2}[:h]\d\d/.test(text);
const isNumber = (text) => /^\d+$/.test(text);

/** Where the slot that `text` could name stands in the table, or -1. */
function slotPosition(text) {
  return page.slots.findIndex(({ id }) => [bare(id), id.replace(":", ""), id.replace(/^0|:/g, "")].includes(text));
}

// Headings such as 1300 and 4711 would pass for amounts, so they are looked for first.
function headingsIn(rows, flights) {
  const [corner, ...below] = rows.map(([first]) => bare(first));
  const labels = below.filter(Boolean);
  const positions = labels.map(slotPosition);
  const couldBeSlot = (text) => isTime(text) || slotPosition(text) >= 0;
  // 1000 and 1200 are likelier to be bids than times, unless they follow on or have a title.
  const followOn = positions.length > 1 && positions.every((position, row) => position === positions[0] + row);
  const isCertain = followOn || !labels.every(isNumber) || /^\p{L}[\p{L} ]*$/u.test(corner);
  if (rows[0].length > 1 && labels.length && labels.every(couldBeSlot) && isCertain) {
    return couldBeSlot(corner) ? "slots" : "both";
  }
  const names = rows[0].map(bare).filter(Boolean);
  const known = new Set(flights.map(bare));
  return rows.length > 1 && names.length && names.every((name) => known.has(name)) ? "flights" : null;
}

export function useClipboard(editor, importText) {
  const { sheet, workbook } = editor;
  const inSheet = () => document.activeElement === sheet.grid;
  let copied = null;

  function copy(event) {
    if (!inSheet() || sheet.lastColumn < 0) return;
    event.preventDefault();
    if (sheet.active.row === HEADING_ROW) return event.clipboardData.setData("text/plain", editor.flight);
    const rows = [];
    for (const place of sheet.selected()) (rows[place.row - sheet.range.top] ??= []).push(editor.entryAt(place));
    const text = (entry) => (isUnread(entry) ? entry.text : amountOf(entry) ? plain(amountOf(entry)) : "");
    copied = { rows, text: rows.map((row) => row.map(text).join("\t")).join("\n") };
    event.clipboardData.setData("text/plain", copied.text);
    if (event.type === "cut") editor.clear();
  }

  /** Each cell that a block lands on, with its value. A block repeats over a selection that it divides. */
  function spread(rows) {
    const { top, bottom, left, right } = sheet.range;
    const [height, width] = [rows.length, rows.reduce((most, row) => Math.max(most, row.length), 0)];
    const repeats = (bottom - top + 1) % height === 0 && (right - left + 1) % width === 0;
    const corner = repeats ? { row: bottom, column: right } : { row: top + height - 1, column: left + width - 1 };
    if (top < 0 || corner.row > sheet.lastRow || corner.column > sheet.lastColumn) {
      const size = `${counted(height, "row")} by ${counted(width, "column")}`;
      toast(`Nothing was pasted: ${size} do not fit here. Add flights, or start at another cell.`, "bad");
      return [];
    }
    sheet.select({ row: top, column: left }, corner, null);
    return editor.editable(sheet.selected(), ({ row, column }) => rows[(row - top) % height][(column - left) % width]);
  }

  function paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!inSheet() || !text) return;
    event.preventDefault();
    if (!editor.mayEdit()) return;
    if (text.replaceAll("\r\n", "\n") === copied?.text) return editor.copyInto(spread(copied.rows));
    const rows = rowsOf(text);
    const headings = headingsIn(rows, workbook.flights);
    if (headings === "both") return importText(text);
    if (editor.isNarrowed && (rows.length > 1 || rows[0].length > 1)) {
      return toast("Nothing was pasted: some rows or flights are hidden, so a block could land on the wrong cells. Show them all first.", "bad");
    }
    if (headings) {
      return toast(`Nothing was pasted: the block seems to start with ${headings}. Copy the amounts alone, or with both slots and flights.`, "bad");
    }
    workbook.write(spread(rows).map(({ value, ...cell }) => ({ ...cell, text: value ?? "" })), null);
  }

  // Safari offers to copy only if this is cancelled, since no text is selected.
  document.addEventListener("beforecopy", (event) => inSheet() && event.preventDefault());
  document.addEventListener("copy", copy);
  document.addEventListener("cut", copy);
  document.addEventListener("paste", paste);
}
