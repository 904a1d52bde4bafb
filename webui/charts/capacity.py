"""An airport's limits, its historic use and the rights on sale."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from airports.airport import Airport
from airports.chart import Bar, chart
from schedule_auction.model.lot import Traffic
from webui.charts import drawing
from webui.charts.drawing import Scale

_BAR_SHARE = 0.78
_MEANINGS = {
    "chart-spare": "Historic slots",
    "chart-main": "Rights on sale",
    "chart-second": "Set aside",
}


@dataclass(frozen=True)
class _Stack:
    """`parts` gives the count of each kind in `_MEANINGS`."""

    parts: Mapping[str, int]
    limit: int


def _shapes(scale: Scale, window: str, stack: _Stack, left: float, width: float) -> Iterator[str]:
    below, inset = 0, width * (1 - _BAR_SHARE) / 2
    for kind, count in stack.parts.items():
        title = f"{window}: {_MEANINGS[kind].lower()}, {count}"
        yield scale.bar(kind, left + inset, width * _BAR_SHARE, (below, below + count), title)
        below += count
    yield drawing.rule("chart-limit", scale.y(stack.limit), left, left + width)


def _stacked(title: str, windows: Sequence[str], stacks: Mapping[str, _Stack]) -> Markup:
    scale = Scale.up_to(max(max(s.limit, sum(s.parts.values())) for s in stacks.values()))
    shapes: list[str] = [*scale.grid(), *drawing.column_labels(windows)]
    for position, window in enumerate(windows):
        if window in stacks:
            width = 1 / len(windows)
            shapes += _shapes(scale, window, stacks[window], position * width, width)
    used = [kind for kind in _MEANINGS if any(s.parts.get(kind) for s in stacks.values())]
    full = sum(sum(stack.parts.values()) >= stack.limit for stack in stacks.values())
    return drawing.figure(
        title,
        f"{full} of {len(stacks)} reach the limit if every right is used.",
        shapes,
        [
            ["From", *(_MEANINGS[kind] for kind in used), "Limit"],
            *([w, *(s.parts[kind] for kind in used), s.limit] for w, s in stacks.items()),
        ],
        legend={**{kind: _MEANINGS[kind] for kind in used}, "chart-limit": "Limit"},
    )


def _window_stack(bar: Bar) -> _Stack:
    counts = (bar.historic, bar.rights - bar.set_aside, bar.set_aside)
    return _Stack(dict(zip(_MEANINGS, counts, strict=True)), bar.ceiling)


def _rolling_stacks(bars: Sequence[Bar], counts: Traffic, minutes: int) -> dict[str, _Stack]:
    return {
        bar.window: _Stack({"chart-spare": use.historic, "chart-main": use.rights}, use.limit)
        for bar in bars
        if (use := bar.fullest(counts, minutes))
    }


def capacity(airport: Airport, *, with_rights: bool = True) -> Markup:
    """One chart of the windows' arrivals, and one for each other kind and length of limit."""
    bars, length = chart(airport, with_rights=with_rights), airport.window_minutes
    charts = {f"Arrivals in each {length} minutes": {b.window: _window_stack(b) for b in bars}}
    for counts, minutes in sorted({(limit.counts, limit.minutes) for limit in airport.limits}):
        if counts != "arrivals" or minutes > length:
            title = f"{counts.capitalize()} in the {minutes} minutes from each time"
            charts[title] = _rolling_stacks(bars, counts, minutes)
    return Markup().join(
        _stacked(title, airport.windows, stacks) for title, stacks in charts.items() if stacks
    )
