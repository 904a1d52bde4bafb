"""A day's scheduled arrivals, against the room that an airport has for them."""

from collections import Counter
from collections.abc import Sequence

from markupsafe import Markup

from airports.airport import Airport
from airports.chart import chart
from airports.schedules.arrivals import Arrival
from webui.charts import drawing

_BAR_SHARE = 0.78
_MEANINGS = {
    "chart-main": "Arrivals that fit",
    "chart-own": "Arrivals with no room",
    "chart-spare": "Room to spare",
}


def demand(airport: Airport, arrivals: Sequence[Arrival]) -> Markup:
    """A window's room is its historic slots and its rights on sale."""
    wanted = Counter(airport.window_of(arrival.minute) for arrival in arrivals)
    room = {bar.window: bar.historic + bar.rights for bar in chart(airport)}
    scale = drawing.Scale.up_to(max(max(most, wanted[window]) for window, most in room.items()))
    shapes: list[str] = [*scale.grid(), *drawing.column_labels(list(room))]
    width = 1 / len(room)
    for position, (window, most) in enumerate(room.items()):
        left, count = position * width, wanted[window]
        place = left + width * (1 - _BAR_SHARE) / 2, width * _BAR_SHARE
        title = f"{window}: {count} scheduled, room for {most}"
        shapes += [
            scale.bar("chart-main", *place, (0, min(count, most)), title),
            scale.bar("chart-own", *place, (most, count), title),
            scale.bar("chart-spare", *place, (count, most), title),
        ]
    crowded = sum(wanted[window] > most for window, most in room.items())
    return drawing.figure(
        f"Scheduled arrivals in each {airport.window_minutes} minutes",
        f"{crowded} of {len(room)} windows have more arrivals than room.",
        shapes,
        [["Window", "Scheduled", "Room"], *([w, wanted[w], most] for w, most in room.items())],
        legend=_MEANINGS,
    )
