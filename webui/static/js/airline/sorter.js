// Sorting a table by its headings: up, down, and back to the table's own order.

const NEXT = { none: "ascending", ascending: "descending", descending: "none" };
const NEXT_FOR_AMOUNTS = { none: "descending", descending: "ascending", ascending: "none" };
const collator = new Intl.Collator("en", { numeric: true });

export class Sorter {
  #key = null;
  #order = "none";

  /** `keyOf(item, key)` gives a number, a text or null, for each `data-sort` key under `root`. */
  constructor(root, keyOf, onChange) {
    this.keyOf = keyOf;
    const buttons = root.querySelectorAll("[data-sort]");
    for (const button of buttons) {
      button.addEventListener("click", () => {
        const heading = button.closest("th");
        const next = heading.matches(".number") ? NEXT_FOR_AMOUNTS : NEXT;
        this.#order = next[this.#key === button.dataset.sort ? this.#order : "none"];
        this.#key = button.dataset.sort;
        for (const other of buttons) other.closest("th").removeAttribute("aria-sort");
        if (this.isOn) heading.setAttribute("aria-sort", this.#order);
        onChange();
      });
    }
  }

  get isOn() {
    return this.#order !== "none";
  }

  /** Items with no key come last either way. */
  sorted(items) {
    if (!this.isOn) return items;
    const sign = this.#order === "ascending" ? 1 : -1;
    const keys = new Map(items.map((item) => [item, this.keyOf(item, this.#key) ?? null]));
    return items.toSorted((one, other) => {
      const [a, b] = [keys.get(one), keys.get(other)];
      if (a === null || b === null) return (a === null) - (b === null);
      return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
    });
  }
}
