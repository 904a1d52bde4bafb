"""The best assignment of flights to slots, by shortest augmenting paths in whole numbers.

The method keeps a price on each place at which every flight sits where it gains most, and a right
stays unsold only at the price of winning nothing. Once no slot is over or under its capacity, those
prices prove the assignment best. Any prices will do to start, so a similar problem is quick.
"""

import heapq
from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

Flight = TypeVar("Flight")
# A slot, or `None`: the place of every flight that wins nothing.
Place = str | None


class Assignment(Generic[Flight]):
    def __init__(
        self,
        worth: Mapping[Flight, Mapping[Place, int]],
        capacity: Mapping[str, int],
        near: "Assignment[Flight] | None" = None,
    ) -> None:
        """`worth` gives each flight's places, among them `None` at zero."""
        self._worth = worth
        self._price: dict[Place, int] = dict.fromkeys([None, *capacity], 0)
        if near:
            self._price = near.prices
        self._sitting: dict[Place, dict[Flight, None]] = {place: {} for place in self._price}
        self._place: dict[Flight, Place] = {}
        for flight, places in worth.items():
            if near and near._worth.get(flight) is places:
                place = near._place[flight]
            else:
                place = max(places, key=lambda place: places[place] - self._price[place])
            self._place[flight] = place
            self._sitting[place][flight] = None
        self._unsold = {
            slot: 0 if self._price[slot] else max(0, rights - len(self._sitting[slot]))
            for slot, rights in capacity.items()
        }
        self._excess: dict[Place, int] = {
            slot: len(self._sitting[slot]) + self._unsold[slot] - rights
            for slot, rights in capacity.items()
        }
        self._excess[None] = -sum(self._excess.values())
        for place in self._excess:
            while self._excess[place] > 0:
                self._relieve(place)
        self.total = sum(worth[flight][place] for flight, place in self._place.items())

    @property
    def prices(self) -> dict[Place, int]:
        return {place: price - self._price[None] for place, price in self._price.items()}

    def _moves(self, place: Place) -> Iterator[tuple[int, Place, Flight | None]]:
        """Each way to move one occupant out, as (loss, where to, the flight or an unsold right)."""
        price = self._price
        for flight in self._sitting[place]:
            worth = self._worth[flight]
            gain = worth[place] - price[place]
            for other, amount in worth.items():
                yield gain - amount + price[other], other, flight
        if place is None:
            yield from ((price[slot] - price[None], slot, None) for slot in self._unsold)
        elif self._unsold[place]:
            yield 0, None, None

    def _relieve(self, start: Place) -> None:
        """Dijkstra's search for the cheapest chain of moves from `start` to a place with room."""
        distance: dict[Place, int] = {start: 0}
        came: dict[Place, tuple[Place, Flight | None]] = {}
        settled: list[Place] = []
        queue: list[tuple[int, int, Place]] = [(0, 0, start)]
        pushed = 0
        while True:
            reach, _, place = heapq.heappop(queue)
            if reach > distance[place]:
                continue
            if self._excess[place] < 0:
                break
            settled.append(place)
            for loss, other, flight in self._moves(place):
                if other not in distance or reach + loss < distance[other]:
                    distance[other], came[other] = reach + loss, (place, flight)
                    pushed += 1
                    heapq.heappush(queue, (reach + loss, pushed, other))
        for passed in settled:
            self._price[passed] += reach - distance[passed]
        self._excess[start] -= 1
        self._excess[place] += 1
        while place != start:
            source, flight = came[place]
            if flight is not None:
                del self._sitting[source][flight]
                self._sitting[place][flight], self._place[flight] = None, place
            elif place is not None:
                self._unsold[place] += 1
            elif source is not None:
                self._unsold[source] -= 1
            place = source
