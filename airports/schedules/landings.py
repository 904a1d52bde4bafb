"""Which of a section's rows land on the day, and when. All of the file has been seen by now."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property

from airports.clock import DAY, WEEKDAYS, clock
from airports.schedules.captions import Said, Scope
from airports.schedules.dates import ORDERS, Order, split_stamp, weekday_of
from airports.schedules.notes import TIME_FIELDS
from airports.schedules.options import ReadOptions
from airports.schedules.places import Place, code_in, look_up_origins
from airports.schedules.section import REACH, BadCellError, Readings, Section
from airports.schedules.timing import Clock, Leg, leg, zone_named
from airports.schedules.weekdays import EVERY_DAY, Days, DaysColumn
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import Row, folded, quoted
from schedule_auction.formats.sheets.headings import LOCAL, zone_in
from schedule_auction.formats.sheets.times import TimeColumn

_YES, _NO = {"y", "yes", "true", "x", "*", "✓", "✔", "•"}, {"n", "no", "false", "0", "-", "."}
# OAG writes P for the previous day, and SSIM writes A.
_DAYS_LATER = dict.fromkeys(_YES, 1) | dict.fromkeys(_NO, 0) | {"p": -1, "a": -1, "next day": 1}
_MOVES = {-1: "the day before", 0: "the same day", 1: "the next day"}


def _days_later(text: str) -> int:
    if found := re.fullmatch(r"([-+]? ?[0-3])(?:\.0)?(?: ?d| days?)?", plain := folded(text)):
        return int(found[1].replace(" ", ""))
    if plain not in _DAYS_LATER:
        raise InputError(f"{quoted(text)} is not a number of days such as 0, 1 or -1")
    return _DAYS_LATER[plain]


@dataclass(frozen=True)
class _Flight:
    """A row's times and calendar. Its dates and days are the departure's, if it has one."""

    lands: Clock
    leaves: Clock | None
    days_later: int | None
    arrival_date: Readings | None
    date: Readings | None
    period: tuple[Readings | None, Readings | None]
    days: Days
    arrival_days: Days
    calendar_zone: tzinfo | None


class Landings:
    """`zone` is the clock that the file's titles and footnotes give, if any."""

    def __init__(self, section: Section, options: ReadOptions, zone: str | None) -> None:
        self.section, self.search, self.options, self.zone = section, section.search, options, zone
        columns, texts, notes = section.columns, section.texts, section.notes
        # Times of one or two digits are hhmm if those in the other column are.
        hhmm = columns.is_bts or any(
            TimeColumn(texts.get(f, ())).form == "hhmm" for f in TIME_FIELDS
        )
        self.times = {
            field: TimeColumn(texts[field], hhmm or field in notes.hhmm)
            for field in TIME_FIELDS
            if field in texts
        }
        self.days = {
            field: DaysColumn(texts[field], notes.sunday_first)
            for field in ("days", "arrival days")
            if field in texts
        }
        self.stated_order = options.date_order or notes.order
        proved = [order for order in ORDERS if {order} == section.orders_proved]
        self.orders = [self.stated_order] if self.stated_order else proved or list(ORDERS)
        self.is_turnaround = "onward flight" in section.at

    def origin(self, row: Row) -> str:
        if "route" in self.section.at:
            return self.section.origin_on(self.section.text(row, "route")) or ""
        return self.section.text(row, "origin")

    @cached_property
    def places(self) -> dict[str, Place]:
        return look_up_origins({code_in(self.origin(row)) for row, _ in self.section.kept} - {""})

    def zone_of(self, field: str) -> str:
        """The clock of a column of times. A departure's is the arrival's, unless it says not."""
        heading = self.section.columns.heading
        return (
            self.options.times or heading(field).zone or self.zone or heading("time").zone or LOCAL
        )

    def _zone(self, name: str) -> tzinfo | None:
        return None if name == LOCAL else zone_named(name, self.search.place, self.search.day.year)

    def _clock(self, row: Row, field: str, where: Place) -> Clock:
        said = self.section.optional(row, "time zone", lambda text: zone_in(text) or text)
        if field == "departure" and said and "/" in said:
            said = None

        def read(text: str) -> Clock:
            stamp = split_stamp(text)
            if field == "departure" and stamp.days_later:
                raise InputError(f"{quoted(text)} leaves on another day; give the row that date")
            own = self.section.columns.heading(field).zone or self.options.times
            zone = stamp.zone or (None if own else said) or self.zone_of(field)
            return Clock(self.times[field].read(stamp.clock or text), where, self._zone(zone))

        return self.section.needed(row, field, read)

    def _leaves(self, row: Row) -> Clock | None:
        if self.is_turnaround or not self.section.text(row, "departure"):
            return None
        code = code_in(self.origin(row))
        return self._clock(row, "departure", self.places.get(code, Place(code or self.origin(row))))

    def _is_marked(self, row: Row, day: int) -> bool:
        name = WEEKDAYS[day - 1]

        def read(text: str) -> bool:
            mark = folded(text).removesuffix(".0")
            if mark not in {*_YES, *_NO, "1", str(day), name.lower(), name[0].lower()}:
                raise InputError(f"{quoted(text)} is not a mark such as X, Y or 1, or a blank")
            return mark not in _NO

        return bool(self.section.optional(row, name, read))

    def _days(self, row: Row, scope: Scope) -> Days:
        section = self.section
        if "days" in self.days and (days := section.optional(row, "days", self.days["days"].read)):
            return days
        if not section.at.keys().isdisjoint(WEEKDAYS):
            return frozenset(day for day in EVERY_DAY if self._is_marked(row, day))
        if scope.days:
            return DaysColumn([scope.days.what]).read(scope.days.what)
        return EVERY_DAY

    def _said(self, said: Said | None) -> Readings | None:
        return self.section.date(said.what) if said else None

    def _flight(self, row: Row, scope: Scope) -> _Flight:
        section = self.section
        lands = self._clock(row, "time", self.search.place)
        later = split_stamp(section.text(row, "time")).days_later
        if later is None and "days later" in section.at:
            later = section.optional(row, "days later", _days_later)
        field, date = section.dated_by(row) or ("", None)
        if field == "departure" and self.is_turnaround:
            field, date = "date", section.optional(row, "date", section.date)
            if date is None:
                raise section.refuse(row, "time", "only the onward departure has a date")
        # In 2027-05-31 06:20+1, the date is the departure's.
        arrives = field == "arrival date" or (
            field == "time" and not split_stamp(section.text(row, "time")).days_later
        )
        period = section.period(row)
        if date is None and period == (None, None):
            period = self._said(scope.first), self._said(scope.last)
            if scope.first and scope.last and scope.first != scope.last:
                period = section.between(scope.first.what, scope.last.what)
        days, arrival_days = self._days(row, scope), EVERY_DAY
        if "arrival days" in self.days:
            arrival_days = section.optional(
                row, "arrival days", self.days["arrival days"].read
            ) or (EVERY_DAY)
        by_departure = (date and not arrives) or days != EVERY_DAY or period != (None, None)
        leaves = self._leaves(row) if by_departure else None
        calendar = section.columns.heading(field if date else "days").zone
        own = lands if arrives or not leaves else leaves
        zone = self._zone(calendar) if calendar and not self.options.times else own.zone
        arrival_date, date = (date, None) if arrives else (None, date)
        return _Flight(lands, leaves, later, arrival_date, date, period, days, arrival_days, zone)

    def _ordinal(self, readings: Readings | None, order: Order) -> int | None:
        if readings and self.stated_order and order not in readings:
            raise InputError(f"it cannot be read with the {order}, as the dates are said to be")
        return readings.get(order, next(iter(readings.values()))) if readings else None

    @staticmethod
    def _leg(flight: _Flight, day: int) -> Leg:
        if flight.days_later is None:
            return leg(flight.leaves, flight.lands, day) if flight.leaves else Leg(0)
        # Some systems count an arrival at 2400 as the next day as well.
        return Leg(
            max(0, flight.days_later - 1) if flight.lands.minute == DAY else flight.days_later
        )

    def _on_the_day(self, flight: _Flight, order: Order) -> tuple[int | None, str]:
        """The minute at which it lands on the day, if it does, and anything that was assumed."""
        arrives, date = (self._ordinal(d, order) for d in (flight.arrival_date, flight.date))
        first, last = (self._ordinal(end, order) for end in flight.period)
        today, assumed = self.search.day.toordinal(), ""

        def stated(time: Clock, day: int) -> int:
            same = flight.calendar_zone == time.zone
            return day if same else time.in_zone(day, flight.calendar_zone).toordinal()

        for day in range(today - REACH, today + REACH + 1):
            own = day if arrives else stated(flight.leaves or flight.lands, day)
            in_period = (first or own) <= own <= (last or own)
            if own != (date or own) or not in_period or weekday_of(own) not in flight.days:
                continue
            way = self._leg(flight, day)
            if arrives and stated(flight.lands, day + way.days) != arrives:
                continue
            if weekday_of(day + way.days) not in flight.arrival_days:
                continue
            local = flight.lands.in_zone(day + way.days, None)
            minute = local.hour * 60 + local.minute
            wanted = self.search.wanted_date(minute)
            if way.doubt and wanted in (day, local.toordinal()):
                move = _MOVES.get(way.days, f"{way.days} days later")
                assumed = f"{way.doubt}; it was taken to land at {clock(minute)} {move}"
            if local.toordinal() == wanted:
                return minute, assumed
        return None, assumed

    def _judge_departures(self, flights: list[tuple[Row, _Flight]]) -> None:
        """A time of departure beside an arrival may be that of the aircraft's next flight."""
        columns, at = self.section.columns, self.section.at
        if columns.is_bts or at.get("departure", 0) in columns.named:
            return
        today = self.search.day.toordinal()
        pairs = [(f.leaves, f.lands) for _, f in flights if f.leaves and f.days_later is None]
        legs = [leg(leaves, lands, today) for leaves, lands in pairs]
        after = at.get("departure", 0) > at["time"]
        # Where a zone is unknown, only the order of the columns can tell.
        misfits = [
            way.misfit and (after or bool(leaves.instant(today) and lands.instant(today)))
            for way, (leaves, lands) in zip(legs, pairs, strict=True)
        ]
        mostly = any(misfits) and 2 * sum(misfits) >= len(pairs)
        # An aircraft that stands all day leaves at a time that a long flight could have left.
        if not mostly and not (after and any(way.days for way in legs)):
            return
        if not any(misfits):
            cause = (
                "was read as leaving the origin; name it as 'onward' if it is the next departure"
            )
            self.search.warnings.append(str(columns.problem(at["departure"], cause)))
        elif after and mostly:
            self.is_turnaround = True
            cause = "was read as the aircraft's onward departure, so dates are those of arrival"
            self.search.warnings.append(str(columns.problem(at["departure"], cause)))
        else:
            cause = (
                f"does not fit the arrivals ({legs[misfits.index(True)].doubt}); name the column "
                "as 'onward' if it is the aircraft's next departure, or else as 'departure'"
            )
            raise InputError([columns.problem(at["departure"], cause)])

    def _check_clocks(self) -> None:
        columns, section = self.section.columns, self.section
        if section.could_be_turned == {True} and section.orders_proved and not self.stated_order:
            raise InputError(
                "some dates are text and the others are all before the 13th, so a spreadsheet may "
                "have swapped their days and months; write them all as in 2027-06-01"
            ).within(f"row {columns.header.number}")
        if self.options.times or self.zone or columns.heading("time").zone:
            return
        for field in ("departure", "date", "arrival date"):
            if (zone := columns.heading(field).zone) not in (None, LOCAL):
                cause = f"is in {zone}, but the arrivals do not say; say if they are local or UTC"
                raise InputError([columns.problem(section.at[field], cause)])

    def _flights(self) -> Iterator[tuple[Row, _Flight]]:
        for row, scope in self.section.kept:
            try:
                yield row, self._flight(row, scope)
            except BadCellError:
                continue

    @property
    def _is_grouped_by_day(self) -> bool:
        at = self.section.at
        return at["days"] < at["flight"] and self.days["days"].names_single_days

    def __iter__(self) -> Iterator[tuple[Row, int]]:
        """Each row that lands on the day, with its local minute."""
        self._check_clocks()
        flights = list(self._flights())
        self._judge_departures(flights)
        for row, flight in flights:
            if self.is_turnaround and flight.leaves:
                flight = replace(flight, leaves=None, calendar_zone=flight.lands.zone)
            dates = (flight.arrival_date, flight.date, *flight.period)
            in_doubt = any(len(set(date.values())) > 1 for date in dates if date)
            try:
                ways = {self._on_the_day(flight, order) for order in self.orders[: 1 + in_doubt]}
                if len({minute for minute, _ in ways}) > 1:
                    raise InputError(
                        "its day and month could be either way round; write it as in 2027-06-01, "
                        "or say which comes first"
                    )
            except InputError as error:
                what = "time" if "time zone" in str(error) else "date"
                self.search.refuse(f"row {row.number}, the {what}", str(error))
                continue
            minute, assumed = max(ways, key=lambda way: way[1])
            blank = "days" in self.days and not self.section.text(row, "days")
            if blank and not any(dates[:2]) and not self.days["days"].has_exceptions:
                if self._is_grouped_by_day:
                    cause = "the day is blank, so it may be the one above; write it, or 'daily'"
                    self.section.refuse(row, "days", cause)
                assumed = assumed or "its days are blank, so it was taken to fly daily"
            if assumed:
                self.search.warnings.append(f"row {row.number}: {assumed}")
            if minute is not None:
                yield row, minute
