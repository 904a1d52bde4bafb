"""An airport's file as a form. The library checks it, and each fault is led back to its field."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Self

import wtforms
from flask import request

from airports import limits
from airports.airport import Airport
from airports.airport_toml import MAX_RULES, Document, declared_airport, historic_times
from airports.airport_writing import as_times
from airports.clock import DAY, WEEKDAYS, Hours
from airports.rights import rights_problems
from airports.schedules.places import place_of
from schedule_auction.errors import InputError, Problem
from schedule_auction.model.checks import name_problems
from schedule_auction.model.limits import MAX_AIRLINES, MAX_CAPACITY, MAX_DECIMALS
from schedule_auction.model.lot import TRAFFIC
from schedule_auction.model.money import Currency
from webui.forms.airport_fields import EndTime, Time, Times
from webui.forms.fields import Count, Day, Increment, Money, Names, Paragraph, Text, Ticks
from webui.forms.form import Form, FormError

_name = partial(name_problems, "")
_HISTORIC = {"historic": "arrivals", "historic_departures": "departures"}
# The last step of a place such as limits[0].hours or historic['9E'].
_LAST_STEP = re.compile(r"(\.[^.\[]*|\[[^\[]*)$")


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


class _Row(Form):
    """`number` is in its fields' names. A row that is left empty is no row."""

    def __init__(self, *args: Any, kind: str, number: int | str, **keywords: Any) -> None:
        self.number = number
        super().__init__(*args, prefix=f"{kind}-{number}", **keywords)


class _TimedRow(_Row):
    start = Time("From", blank="All day")
    end = EndTime("Until", blank="All day")

    def validate(self, *args: Any, **keywords: Any) -> bool:
        super().validate(*args, **keywords)
        if len(blank := [field for field in (self.start, self.end) if not field.typed]) == 1:
            blank[0].errors.append("give both times, or neither for all day")
        return not self.errors

    def table(self) -> Document:
        money = self.amounts_in.decimal
        values = {
            field.short_name: money(field.data) if isinstance(field, Money) else field.data
            for field in self
            if field.data is not None and field not in (self.start, self.end)
        }
        return values | ({"hours": [self.start.data, self.end.written]} if self.start.data else {})


class LimitRow(_TimedRow):
    minutes = Count("Minutes", most=DAY)
    arrivals = Count("Arrivals", most=MAX_CAPACITY, blank="Any")
    departures = Count("Departures", most=MAX_CAPACITY, blank="Any")
    movements = Count("Movements", most=MAX_CAPACITY, blank="Any")


class ReserveRow(_TimedRow):
    amount = Money("Reserve")


class SetAsideRow(_TimedRow):
    name = Text("Name", problems=_name)
    open_to = Names("Open only to")
    rights = Count("Rights a window", most=MAX_CAPACITY, blank="1")
    reserve = Money("Reserve", blank="As general")

    def validate_open_to(self, field: Names) -> None:
        field.data = list(field.data)
        if not field.data:
            field.errors.append("name the airlines that may bid for it")


class AirlineRow(_Row):
    airline = Text("Airline", problems=_name)
    owner = Text("Bids as", blank="Itself", problems=_name)
    cap = Count("Cap", most=MAX_CAPACITY, blank="As for all")
    arrivals = Times("Historic arrivals", blank="None")
    departures = Times("Historic departures", blank="None")


ROWS: Mapping[str, type[_Row]] = {
    "limits": LimitRow,
    "reserves": ReserveRow,
    "set_asides": SetAsideRow,
    "airlines": AirlineRow,
}


def _timed(hours: Hours) -> dict[str, str]:
    return {} if hours.length == DAY else dict(zip(("start", "end"), hours.times, strict=True))


def _limit_rows(airport: Airport) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for limit in airport.limits:
        stretch = {"minutes": limit.minutes, **_timed(limit.hours)}
        last = rows[-1] if rows else {}
        if limit.counts in last or {k: v for k, v in last.items() if k not in TRAFFIC} != stretch:
            rows.append(stretch)
        rows[-1][limit.counts] = limit.most
    return rows


def _airline_rows(airport: Airport, document: Document) -> list[dict[str, Any]]:
    rows: dict[str, dict[str, Any]] = {}
    columns = {field: historic_times(document, key) for key, field in _HISTORIC.items()}
    for field, column in {**columns, "cap": airport.caps, "owner": airport.owners}.items():
        for name, value in column.items():
            rows.setdefault(name.upper(), {"airline": name})[field] = None if value == {} else value
    return list(rows.values())


class AirportForm(Form):
    name = Text("Name", problems=_name)
    code = Text("Code", blank="None", description="Such as LGA. Schedules are searched for it.")
    time_zone = Text("Time zone", blank="From the code")
    opens = Time("Opens")
    closes = EndTime("Closes", description="It may be past midnight.")
    window_minutes = Count("Minutes in a window", most=DAY)
    ground_minutes = Count(
        "Minutes on the ground",
        most=DAY,
        blank="Landings alone",
        description="To sell slot pairs: each right then takes off this long after it lands.",
    )
    season = Text("Season", blank="None", description="Such as Summer 2027.")
    first = Day("First day", blank="None")
    last = Day("Last day", blank="None")
    days = Ticks("Days")
    term = Text("Term of the lease", blank="The season", description="Such as 10 years.")
    currency = Text("Currency", blank="None")
    decimals = Count("Decimals", most=MAX_DECIMALS, blank="0", description="2 to bid in cents.")
    increment = Increment("Increment")
    cap = Count(
        "Cap for every airline",
        most=MAX_CAPACITY,
        blank="None",
        description="The most flights that one may have, its historic arrivals included.",
    )
    rights = Times(
        "Fixed rights",
        blank="None",
        description="Such as 06:00x2 06:15x0. The other windows are derived around these.",
    )
    notes = Paragraph("Notes", blank="None", description="Sources and remarks, one to a line.")

    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.rows: dict[str, list[Any]] = {kind: [] for kind in ROWS}

    def validate_decimals(self, field: Count) -> None:
        """The amounts below are read to these decimals."""
        self.amounts_in = Currency("", field.data)

    def new_row(self, kind: str, number: int | str, values: Mapping[str, Any] | None = None) -> Any:
        return ROWS[kind](data=values, kind=kind, number=number, amounts_in=self.amounts_in)

    @classmethod
    def blank(cls) -> Self:
        hours = {"opens": "06:00", "closes": "23:00", "window_minutes": 15}
        form = cls(data={**hours, "days": WEEKDAYS, "increment": 100})
        form.rows["limits"] = [form.new_row("limits", 0, {"minutes": 60})]
        return form

    @classmethod
    def of(cls, document: Document, first_row: int = 0) -> Self:
        airport = declared_airport(document)
        season = vars(airport.season) if airport.season else {}
        own = {
            **season,
            "name": airport.name,
            "season": season.get("name"),
            "opens": airport.hours.times[0],
            "closes": airport.hours.times[1],
            "currency": airport.currency.code,
            "decimals": airport.currency.decimals,
            "notes": "\n".join(airport.notes),
        }
        form = cls(data=vars(airport) | own, amounts_in=airport.currency)
        for kind, rows in {
            "limits": _limit_rows(airport),
            "reserves": [vars(reserve) | _timed(reserve.hours) for reserve in airport.reserves],
            "set_asides": [vars(aside) | _timed(aside.hours) for aside in airport.set_asides],
            "airlines": _airline_rows(airport, document),
        }.items():
            form.rows[kind] = [
                form.new_row(kind, *numbered) for numbered in enumerate(rows, first_row)
            ]
        return form

    @classmethod
    def posted(cls, amounts_in: Currency = Currency(), **keywords: Any) -> Self:
        form = super().posted(amounts_in, **keywords)
        filled = [name for name, typed in request.form.items() if typed.strip()]
        for kind, row_class in ROWS.items():
            found = (re.match(rf"{kind}-([0-9]{{1,6}})-", name) for name in filled)
            numbers = dict.fromkeys(int(number[1]) for number in found if number)
            most = 2 * MAX_AIRLINES if kind == "airlines" else MAX_RULES
            if len(numbers) > most:
                raise InputError(f"an airport has at most {most} {kind.replace('_', '-')}")
            form.rows[kind] = [
                row_class.posted(form.amounts_in, kind=kind, number=number) for number in numbers
            ]
        return form

    def _every_field(self) -> Iterator[wtforms.Field]:
        yield from self
        yield from (field for rows in self.rows.values() for row in rows for field in row)

    def finish(self) -> None:
        if faulty := [field for field in self._every_field() if field.errors]:
            raise FormError(faulty)

    def _check_across_fields(self) -> None:
        if not self.time_zone.typed:
            zone = place_of(self.code.typed[:4].upper()).zone
            self.time_zone.data = zone and str(zone)
            if zone is None:
                self.time_zone.errors.append("give a time zone, or the code of a known airport")
        season = (self.season, self.first, self.last)
        for field in season if any(field.typed for field in season) else ():
            if not field.typed:
                field.errors.append("a season needs a name, a first day and a last day")
        if not self.days.data:
            self.days.errors.append("tick at least one day")
        named = Counter(row.airline.typed.upper() for row in self.rows["airlines"])
        for row in self.rows["airlines"]:
            if row.airline.typed and named[row.airline.typed.upper()] > 1:
                row.airline.errors.append("it is listed twice")

    def _airline_tables(self) -> Document:
        tables: Document = {key: {} for key in (*_HISTORIC, "caps", "owners")}
        for row in self.rows["airlines"]:
            name, owner = row.airline.data, row.owner.data
            for key, field in _HISTORIC.items():
                if row[field].data:
                    tables[key][name] = as_times(row[field].data)
            if row.cap.data is not None:
                tables["caps"][name] = row.cap.data
            if owner and owner.upper() != name.upper():
                spelt = next((o for o in tables["owners"] if o.upper() == owner.upper()), owner)
                tables["owners"].setdefault(spelt, []).append(name)
            elif not any(name in table for table in tables.values()):
                # An empty list is how a file names an airline that holds nothing.
                tables["historic"][name] = []
        return tables

    def document(self) -> Document:
        self._check_across_fields()
        self.finish()
        plain = "name code time_zone window_minutes ground_minutes term currency cap rights"
        season = {"name": self.season.data, "first": self.first.data, "last": self.last.data}
        return _given(
            {
                **{key: self[key].data for key in plain.split()},
                "hours": [self.opens.data, self.closes.written],
                "season": season if self.season.data else None,
                "days": [day for day in WEEKDAYS if day in self.days.data],
                "decimals": self.decimals.data or None,
                "increment": self.amounts_in.decimal(self.increment.data),
                "notes": [line for line in (self.notes.data or "").splitlines() if line.strip()],
                **{k: [row.table() for row in self.rows[k]] for k in ROWS if k != "airlines"},
                **self._airline_tables(),
            }
        )

    def _fields_by_place(self) -> dict[str, wtforms.Field]:
        places = {field.short_name: field for field in self}
        places |= {"hours": self.closes, "season": self.last, "season.name": self.season}
        for kind, first in (("limits", "arrivals"), ("reserves", "amount"), ("set_asides", "name")):
            for n, row in enumerate(self.rows[kind]):
                places |= {f"{kind}[{n}].{field.short_name}": field for field in row}
                places |= {f"{kind}[{n}]": row[first], f"{kind}[{n}].hours": row.start}
                places[kind] = row.start if kind == "limits" else row[first]
        for row in self.rows["airlines"]:
            name = row.airline.data
            for key, field in _HISTORIC.items():
                places |= {f"{key}.{name}": row[field], f"{key}[{name!r}]": row[field]}
            # These causes start with the airline's name.
            places |= {f"owners {name.upper()}": row.owner, f"caps {name.upper()}": row.cap}
        return places

    def _blame(self, problems: tuple[Problem, ...]) -> None:
        """A fault that is no one field's, such as too many airlines, is raised as it is."""
        places, unplaced = self._fields_by_place(), []
        for problem in problems:
            place = problem.place
            if place in ("owners", "caps"):
                place += f" {re.split(' is under | bids as ', problem.cause)[0]}"
            while place not in places and _LAST_STEP.search(place):
                place = _LAST_STEP.sub("", place)
            if place in places:
                places[place].errors.append(problem.cause)
            else:
                unplaced.append(problem)
        self.finish()
        raise InputError(unplaced)

    def declared(self) -> tuple[Document, Airport]:
        """Sound in all but whether it keeps its limits, which `check_limits` tells."""
        document = self.document()
        if not document["limits"]:
            raise InputError("add at least one limit")
        try:
            return document, declared_airport(document)
        except InputError as error:
            self._blame(error.problems)
            raise

    def check_limits(self, airport: Airport) -> None:
        """Each limit that the historic slots break is marked with its worst stretch."""
        typed = (row[kind] for row in self.rows["limits"] for kind in TRAFFIC)
        fields = dict(zip(airport.limits, (f for f in typed if f.data is not None), strict=True))
        for span, load in sorted(limits.loads(airport, {}), key=lambda found: -found[1]):
            if load > span.limit.most and not (field := fields[span.limit]).errors:
                field.errors.append(f"{load} are held from {span.hours(airport)}")
        self.finish()
        self.rights.errors += [str(p) for p in rights_problems(airport, airport.rights)[:3]]
        self.finish()
