"""The core of two winners, with each payment rule's point on it."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from string import ascii_uppercase

from markupsafe import Markup

from schedule_auction.research.compare import Comparison, CorePolygon
from webui.charts import drawing
from webui.charts.drawing import element, percent

_HEIGHT = 300
_PADDING = 0.1
# How far a letter stands above its point, unless another is in the way.
_RISE = 8
# The room that a label needs: a share of a narrow chart's width, and pixels of height.
_LETTER_WIDTH, _TICK_WIDTH, _LINE = 0.06, 0.22, 15


class _Axis:
    def __init__(self, amounts: Iterable[Decimal]) -> None:
        ordered = sorted(amounts)
        self._low, self._span = ordered[0], ordered[-1] - ordered[0]

    def share(self, amount: Decimal) -> float:
        along = float((amount - self._low) / self._span) if self._span else 0.5
        return _PADDING + (1 - 2 * _PADDING) * along

    def ticks(self, amounts: Iterable[Decimal], room: float) -> dict[Decimal, float]:
        """The least and the most, and those between that have `room` for a label."""
        ordered = sorted(set(amounts))
        ticks: dict[Decimal, float] = {}
        for amount in (ordered[0], ordered[-1], *ordered):
            if all(abs(self.share(amount) - other) >= room for other in ticks.values()):
                ticks[amount] = self.share(amount)
        return ticks


def point_letters(comparison: Comparison) -> dict[str, list[str]]:
    """Rules that charge the same share a letter."""
    return dict(zip(ascii_uppercase, comparison.alike(), strict=False))


def _grid(core: CorePolygon, across: _Axis, up: _Axis, places: int) -> Iterator[Markup]:
    for amount, share in up.ticks((y for _, y in core.corners), _LINE / _HEIGHT).items():
        yield drawing.rule("chart-grid", _HEIGHT * (1 - share))
        yield drawing.margin_label(f"{amount:,.{places}f}", _HEIGHT * (1 - share))
    for amount, share in across.ticks((x for x, _ in core.corners), _TICK_WIDTH).items():
        x = percent(share)
        yield element("line", kind="chart-grid", x1=x, x2=x, y1=0, y2=_HEIGHT)
        yield element("text", f"{amount:,.{places}f}", kind="chart-label", x=x, y=_HEIGHT + 18)
    yield drawing.rule("chart-axis", _HEIGHT)
    yield element("line", kind="chart-axis", x1=0, x2=0, y1=0, y2=_HEIGHT)
    x_title, y_title = (f"Paid by {drawing.shortened(name, 20)}" for name in (core.x, core.y))
    yield element("text", y_title, kind="chart-value", x=0, y=-12)
    yield element("text", x_title, kind="chart-value chart-margin", x="100%", y=_HEIGHT + 36)


def core_chart(comparison: Comparison, core: CorePolygon, places: int) -> Markup:
    """The letters are those of `point_letters`. Amounts are written to `places` decimals."""
    groups = point_letters(comparison)
    rules = {letter: comparison.rules[names[0]] for letter, names in groups.items()}
    points = {letter: (r.payments[core.x], r.payments[core.y]) for letter, r in rules.items()}
    across = _Axis(x for x, _ in (*core.corners, *points.values()))
    up = _Axis(y for _, y in (*core.corners, *points.values()))

    def at(point: tuple[Decimal, Decimal]) -> tuple[float, float]:
        return across.share(point[0]), _HEIGHT * (1 - up.share(point[1]))

    outline = " ".join(f"{x:.5f},{y:.1f}" for x, y in map(at, core.corners))
    # A polygon's points cannot be percentages, so it gets a canvas that stretches.
    canvas = element(
        "svg",
        element("polygon", kind="chart-core", points=outline),
        viewBox=f"0 0 1 {_HEIGHT}",
        preserveAspectRatio="none",
        width="100%",
        height=_HEIGHT,
    )
    shapes, labelled = [*_grid(core, across, up, places), canvas], list[tuple[float, float]]()
    for letter, (x, y) in zip(points, map(at, points.values()), strict=True):
        kind = "chart-point chart-main" if rules[letter].in_core else "chart-point chart-limit"
        title = element("title", ", ".join(groups[letter]))
        shapes.append(element("circle", title, kind=kind, cx=percent(x), cy=f"{y:.1f}", r=5))
        label_y = y - _RISE
        while any(abs(x - p) < _LETTER_WIDTH and abs(label_y - q) < _LINE for p, q in labelled):
            label_y -= 3
        labelled.append((x, label_y))
        if label_y < y - _RISE:
            ends = {"y1": f"{y - 5:.1f}", "y2": f"{label_y - _RISE:.1f}"}
            shapes.append(
                element("line", kind="chart-leader", x1=percent(x), x2=percent(x), **ends)
            )
        shapes.append(
            element("text", letter, kind="chart-letter", x=percent(x), dx=4, y=f"{label_y:.1f}")
        )
    legend = {"chart-core": "The core", "chart-point chart-main": "A rule's payments"}
    if not all(rule.in_core for rule in rules.values()):
        legend["chart-point chart-limit"] = "Outside the core"
    return drawing.figure(
        "The core",
        f"What {core.x} pays, across, and what {core.y} pays, upward, under each rule.",
        shapes,
        [
            ["Point", f"{core.x} pays", f"{core.y} pays"],
            *([letter, f"{x:,f}", f"{y:,f}"] for letter, (x, y) in points.items()),
            *(["Corner", f"{x:,f}", f"{y:,f}"] for x, y in core.corners),
        ],
        legend=legend,
        height=_HEIGHT + 44,
        kind=drawing.margin_for(f"{y:,.{places}f}" for _, y in core.corners),
    )
