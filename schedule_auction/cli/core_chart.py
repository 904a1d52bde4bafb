"""Draw the core of two winners in text, with each rule's point on it."""

from decimal import Decimal
from string import ascii_uppercase

from schedule_auction.research.compare import Comparison, CorePolygon

_WIDTH, _HEIGHT = 56, 18
_INSIDE, _CROWDED = ".", "*"

_Point = tuple[Decimal, Decimal]


class _Axis:
    """Spreads some amounts over a row of cells."""

    def __init__(self, amounts: list[Decimal], cells: int) -> None:
        self.low, self.high = min(amounts), max(amounts)
        self.cells = cells if self.high > self.low else 1

    def cell(self, amount: Decimal) -> int:
        return round((amount - self.low) * (self.cells - 1) / (self.high - self.low or 1))

    def amount(self, cell: int) -> Decimal:
        return self.low + (self.high - self.low) * cell / (self.cells - 1 or 1)


def core_chart(comparison: Comparison, core: CorePolygon) -> list[str]:
    """The lines of the chart, and then of its key. Rules with one point share a letter."""
    rules_at: dict[_Point, list[str]] = {}
    for names in comparison.alike():
        payments = comparison.rules[names[0]].payments
        rules_at[payments[core.x], payments[core.y]] = names
    points = [*core.corners, *rules_at]
    across = _Axis([x for x, _ in points], _WIDTH)
    up = _Axis([y for _, y in points], _HEIGHT)

    grid = _shaded(core, across, up)
    key = [f"{_INSIDE}  the core"]
    for letter, ((x, y), names) in zip(ascii_uppercase, rules_at.items(), strict=False):
        row, column = grid[up.cell(y)], across.cell(x)
        row[column] = letter if row[column] in (" ", _INSIDE) else _CROWDED
        key.append(f"{letter}  {x:,f} and {y:,f}: {', '.join(names)}")
    if any(_CROWDED in row for row in grid):
        key.append(f"{_CROWDED}  points too close to draw apart")

    labels = {0: f"{up.low:,f}", up.cells - 1: f"{up.high:,f}"}
    margin = max(map(len, labels.values()))
    low, high = f"{across.low:,f}", f"{across.high:,f}" if across.cells > 1 else ""
    return [
        f"{core.y} pays",
        *(
            f"{labels.get(row, ''):>{margin}} |{''.join(grid[row])}".rstrip()
            for row in reversed(range(up.cells))
        ),
        f"{'':{margin}} +{'-' * across.cells}",
        f"{'':{margin}}  {low}{high:>{max(0, across.cells - len(low))}}  {core.x} pays",
        "",
        *key,
    ]


def _shaded(core: CorePolygon, across: _Axis, up: _Axis) -> list[list[str]]:
    """Rows from the bottom. The core is a box less what falls short of its cheapest corner."""
    columns = [across.cell(x) for x, _ in core.corners]
    rows = [up.cell(y) for _, y in core.corners]
    least = min(x + y for x, y in core.corners)
    grid = [[" "] * across.cells for _ in range(up.cells)]
    for row in range(min(rows), max(rows) + 1):
        first = min(max(min(columns), across.cell(least - up.amount(row))), max(columns))
        for column in range(first, max(columns) + 1):
            grid[row][column] = _INSIDE
    return grid
