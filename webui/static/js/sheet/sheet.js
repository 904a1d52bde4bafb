// A grid with sticky headings that draws only the cells in view, and keeps the selection.
//
// Its source gives: `label`, `sideHeadings`, `rowCount()`, `columnCount()`, `side(row)` (texts),
// `heading(column)` and `cell(row, column)` (each a look: `text`, `state`, `note`, `readonly`),
// and `longestText()`. It fires "move" when the selection changes.

import { element } from "../dom.js";

export const HEADING_ROW = -1;

const ROW_HEIGHT = 28;
const HEADING_HEIGHT = 36;
const SPARE_ROWS = 6;
const SPARE_COLUMNS = 3;
const MARK_AND_PADDING = 34;
const WIDEST_NAME = 168;
const WIDEST_STRETCH = 240;

const ruler = document.createElement("canvas").getContext("2d");
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const longest = (texts) => texts.reduce((best, text) => (text.length > best.length ? text : best), "");

function indices(first, last, extra) {
  const all = Array.from({ length: Math.max(0, last - first + 1) }, (_, offset) => first + offset);
  if (extra < 0 || all.includes(extra)) return all;
  return extra < first ? [extra, ...all] : [...all, extra];
}

export class Sheet extends EventTarget {
  active = { row: 0, column: 0 };
  corner = { row: 0, column: 0 };
  #cells = new Map();
  #drawn = null;
  #sideWidths = [];
  #sideWidth = 0;
  #columnWidth = 0;

  constructor(scroller, source) {
    super();
    this.scroller = scroller;
    this.source = source;
    this.grid = element("div", {
      role: "grid",
      class: "sheet-grid",
      tabindex: 0,
      "aria-label": source.label,
      "aria-multiselectable": "true",
      "aria-describedby": "sheet-help",
    });
    scroller.prepend(this.grid);
    scroller.addEventListener("scroll", () => this.#cover(), { passive: true });
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(scroller);
  }

  get lastRow() {
    return this.source.rowCount() - 1;
  }

  get lastColumn() {
    return this.source.columnCount() - 1;
  }

  get range() {
    const [top, bottom] = [this.active.row, this.corner.row].sort((a, b) => a - b);
    const [left, right] = [this.active.column, this.corner.column].sort((a, b) => a - b);
    return { top, bottom, left, right };
  }

  get rowsInView() {
    return Math.max(1, Math.floor((this.scroller.clientHeight - HEADING_HEIGHT) / ROW_HEIGHT));
  }

  /** The selected cells, row by row. */
  *selected() {
    const { top, bottom, left, right } = this.range;
    for (let row = Math.max(top, 0); row <= bottom; row += 1) {
      for (let column = left; column <= Math.min(right, this.lastColumn); column += 1) yield { row, column };
    }
  }

  /** Select from `active` to `corner`, and scroll to whichever of them is `shown`. */
  select(active, corner = active, shown = corner) {
    this.active = this.#inside(active);
    this.corner = this.#inside(corner);
    if (shown) this.#reveal(this.#inside(shown));
    if (!this.#cover()) this.#paint();
    this.dispatchEvent(new Event("move"));
  }

  /** Select a cell that may be far off, with its neighbours in view. */
  jumpTo({ row, column }) {
    this.#reveal(this.#inside({ row: row + 6, column: column + 2 }));
    this.#reveal(this.#inside({ row: Math.max(0, row - 2), column: column - 1 }));
    this.select({ row, column });
  }

  focus() {
    this.grid.focus({ preventScroll: true });
  }

  /** The cell that an event happened in. A row's headings have a column of -1. */
  placeOf(target) {
    const cell = target?.closest?.("[data-row]");
    return cell && { row: Number(cell.dataset.row), column: Number(cell.dataset.column) };
  }

  /** Lay an element of the scroller over a cell. */
  overlay(overlaid, { row, column }) {
    Object.assign(overlaid.style, {
      left: `${this.#sideWidth + column * this.#columnWidth}px`,
      top: `${HEADING_HEIGHT + row * ROW_HEIGHT}px`,
      width: `${this.#columnWidth}px`,
      height: `${ROW_HEIGHT}px`,
    });
  }

  /** Call whenever the source has changed. */
  draw() {
    this.active = this.#inside(this.active);
    this.corner = this.#inside(this.corner);
    // A sheet that is out of view is drawn when it gets a size.
    if (!this.scroller.offsetParent) return;
    const shape = this.#measure();
    if (this.#drawn?.shape !== shape) this.#drawn = { shape };
    if (!this.#cover()) this.#paint();
  }

  #inside({ row, column }) {
    return { row: clamp(row, HEADING_ROW, this.lastRow), column: clamp(column, 0, this.lastColumn) };
  }

  // A column is never narrower than its longest amount: a clipped amount would be misread.
  #measure() {
    const { source, grid } = this;
    const style = getComputedStyle(grid);
    ruler.font = `700 ${style.fontSize} ${style.fontFamily}`;
    const width = (text) => Math.ceil(ruler.measureText(text.replace(/\d/g, "0")).width);
    const sides = indices(0, this.lastRow, -1).map((row) => source.side(row));
    const narrow = this.scroller.clientWidth < 600;
    this.#sideWidths = source.sideHeadings.map((heading, position) => {
      const title = narrow ? longest(heading.split(" ")) : heading;
      const needed = Math.max(width(title) * 0.92, width(longest(sides.map((side) => side[position]))));
      return Math.ceil(Math.min(needed, position || !narrow ? 200 : 70)) + (narrow ? 12 : 22);
    });
    this.#sideWidth = this.#sideWidths.reduce((sum, side) => sum + side);
    const names = indices(0, this.lastColumn, -1).map((column) => source.heading(column).text);
    const fair = Math.floor((this.scroller.clientWidth - this.#sideWidth) / Math.max(1, names.length));
    this.#columnWidth = Math.max(
      width(source.longestText()) + MARK_AND_PADDING,
      Math.min(width(longest(names)) + 14, WIDEST_NAME),
      clamp(fair, 68, WIDEST_STRETCH),
    );
    grid.style.width = `${this.#sideWidth + names.length * this.#columnWidth}px`;
    grid.style.height = `${HEADING_HEIGHT + sides.length * ROW_HEIGHT}px`;
    grid.style.setProperty("--column-width", `${this.#columnWidth}px`);
    grid.setAttribute("aria-rowcount", sides.length + 1);
    grid.setAttribute("aria-colcount", names.length + this.#sideWidths.length);
    return [sides.length, names.length, this.#columnWidth, ...this.#sideWidths].join();
  }

  #reveal({ row, column }) {
    const { scroller } = this;
    const [left, top] = [column * this.#columnWidth, row * ROW_HEIGHT];
    // Stopping between two columns would hide the leading digits of one.
    const whole = Math.floor((scroller.clientWidth - this.#sideWidth) / this.#columnWidth);
    const leftmost = left - (whole - 1) * this.#columnWidth;
    scroller.scrollLeft = Math.min(left, Math.max(scroller.scrollLeft, leftmost));
    if (row === HEADING_ROW) return;
    const topmost = top - (this.rowsInView - 1) * ROW_HEIGHT;
    scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, topmost));
  }

  /** Build new cells if those in view, or the active one, are missing. Says whether it did. */
  #cover() {
    const { scroller, active } = this;
    const drawn = this.#drawn;
    if (!drawn) return false;
    const top = Math.floor(scroller.scrollTop / ROW_HEIGHT);
    const left = Math.floor(scroller.scrollLeft / this.#columnWidth);
    const bottom = Math.min(this.lastRow, top + this.rowsInView + 1);
    const across = Math.ceil((scroller.clientWidth - this.#sideWidth) / this.#columnWidth);
    const right = Math.min(this.lastColumn, left + across);
    const covered = drawn.top <= top && drawn.bottom >= bottom && drawn.left <= left && drawn.right >= right;
    if (covered && (this.lastColumn < 0 || this.#cells.has(`${active.row},${active.column}`))) return false;
    Object.assign(drawn, {
      top: Math.max(0, top - SPARE_ROWS),
      bottom: Math.min(this.lastRow, bottom + SPARE_ROWS),
      left: Math.max(0, left - SPARE_COLUMNS),
      right: Math.min(this.lastColumn, right + SPARE_COLUMNS),
    });
    const columns = indices(drawn.left, drawn.right, this.lastColumn < 0 ? -1 : active.column);
    const rows = [HEADING_ROW, ...indices(drawn.top, drawn.bottom, active.row)];
    this.#cells.clear();
    this.grid.replaceChildren(...rows.map((row) => this.#row(row, columns)));
    this.#paint();
    return true;
  }

  #row(row, columns) {
    const isHeading = row === HEADING_ROW;
    const made = element("div", { role: "row", class: isHeading ? "sheet-head" : "sheet-row", "aria-rowindex": row + 2 });
    if (!isHeading) made.style.top = `${HEADING_HEIGHT + row * ROW_HEIGHT}px`;
    const add = (role, position, column) => {
      const cell = element("div", { role, "aria-colindex": position + 1, "data-row": row, "data-column": column });
      made.append(cell);
      return cell;
    };
    let left = 0;
    const sides = this.#sideWidths.map((width, position) => {
      const side = add(isHeading ? "columnheader" : position ? "gridcell" : "rowheader", position, -1);
      side.className = `sheet-side${position === this.#sideWidths.length - 1 ? " last" : ""}`;
      Object.assign(side.style, { left: `${left}px`, width: `${width}px` });
      left += width;
      return side;
    });
    this.#cells.set(`${row}`, { row, sides });
    for (const column of columns) {
      const cell = add(isHeading ? "columnheader" : "gridcell", sides.length + column, column);
      cell.id = `cell-${row + 1}-${column}`;
      cell.style.left = `${left + column * this.#columnWidth}px`;
      this.#cells.set(`${row},${column}`, { row, column, cell });
    }
    return made;
  }

  #paint() {
    const { active, range, source } = this;
    for (const drawn of this.#cells.values()) {
      const { row, column, cell, sides } = drawn;
      const inRows = row >= range.top && row <= range.bottom;
      if (sides) {
        const texts = row === HEADING_ROW ? source.sideHeadings : source.side(row);
        sides.forEach((side, position) => {
          if (side.textContent !== texts[position]) side.textContent = side.title = texts[position];
          side.classList.toggle("lit", inRows && row !== HEADING_ROW && this.lastColumn >= 0);
        });
        continue;
      }
      const inColumns = column >= range.left && column <= range.right;
      const look = row === HEADING_ROW ? source.heading(column) : source.cell(row, column);
      const isActive = row === active.row && column === active.column;
      const state = `sheet-cell ${look.state}${isActive ? " active" : ""}${row === HEADING_ROW && inColumns ? " lit" : ""}`;
      const painted = [look.text, look.note, state, inRows && inColumns].join("\n");
      if (drawn.painted === painted) continue;
      drawn.painted = painted;
      cell.className = state;
      cell.textContent = look.text;
      cell.title = row === HEADING_ROW ? look.text : look.note;
      cell.setAttribute("aria-label", [look.text || "blank", look.note].filter(Boolean).join(", "));
      cell.setAttribute("aria-selected", inRows && inColumns);
      cell.setAttribute("aria-readonly", Boolean(look.readonly));
      cell.setAttribute("aria-invalid", look.state.includes("faulty"));
    }
    const activeCell = this.#cells.get(`${active.row},${active.column}`)?.cell;
    if (activeCell) this.grid.setAttribute("aria-activedescendant", activeCell.id);
    else this.grid.removeAttribute("aria-activedescendant");
  }
}
