"""A Stage I round as the textbook states it: two LPs on stock SciPy, with a row per right.

python benchmarks/textbook_prices.py BOOK
"""

import json
import time

from scipy.optimize import linprog
from scipy.sparse import coo_array, csr_array

from benchmarks.arguments import parsed_book, parser_of
from schedule_auction.model.book import Book


def ones(rows: list[list[int]], width: int) -> csr_array:
    cells = [(r, c) for r, row in enumerate(rows) for c in row]
    return coo_array(
        ([1.0] * len(cells), tuple(zip(*cells, strict=True))), (len(rows), width)
    ).tocsr()


def lowest_prices(book: Book) -> dict[str, int]:
    rights = [slot for slot in book.slots for _ in range(slot.capacity)]
    flights = [(bidder.id, column) for bidder in book.bidders for column in bidder.table.values()]
    entries = [
        (i, len(rights) + k, airline, column[right.id] - right.reserve)
        for k, (airline, column) in enumerate(flights)
        for i, right in enumerate(rights)
        if right.id in column
    ]
    nodes = len(rights) + len(flights)
    ends = ones([[i, k] for i, k, _, _ in entries], nodes)
    won = linprog([-bid for *_, bid in entries], ends.T, [1] * nodes).x > 0.5

    # Variables: a price per right, a surplus per flight, then a markup per right for its holder.
    winning = [entry for entry, wins in zip(entries, won, strict=True) if wins]
    holder = {i: airline for i, _, airline, _ in winning}
    used = {node for i, k, _, _ in winning for node in (i, k, nodes + i)}
    width = nodes + len(rights)
    rows = ones([[i, k] + [nodes + i] * (holder.get(i) == a) for i, k, a, _ in entries], width)
    solution = linprog(
        [1] * len(rights) + [0] * (width - len(rights)),
        -rows[~won],
        [-bid for (*_, bid), wins in zip(entries, won, strict=True) if not wins],
        rows[won],
        [bid for *_, bid in winning],
        [(0, None if variable in used else 0) for variable in range(width)],
    ).x
    return {right.id: right.reserve + round(solution[i]) for i, right in enumerate(rights)}


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("book", metavar="BOOK", type=parsed_book)
    book = parser.parse_args().book
    if not any(book.tables.values()):
        parser.error("the book has no bid table to price")
    started = time.perf_counter()
    prices = {slot: float(book.currency.decimal(p)) for slot, p in lowest_prices(book).items()}
    print(json.dumps({"prices": prices, "seconds": time.perf_counter() - started}))
