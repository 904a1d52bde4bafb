"""A finished simulation, told stage by stage."""

from fractions import Fraction

from schedule_auction import reports
from schedule_auction.auction import events
from schedule_auction.model.book import Landings, Package
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.probing.holdings import holdings
from schedule_auction.simulation.play import Simulation


def _position(
    simulation: Simulation,
    airline: str,
    entries: Landings,
    packages: tuple[Package, ...],
    payment: int | Fraction,
) -> reports.PositionReport:
    book, value = simulation.book, simulation.true_value(airline, entries, packages)
    money = book.currency.decimal
    rights = [*entries.values(), *(slot for p in packages for slot in p.slots.values())]
    return reports.PositionReport(
        book.in_slot_order(rights), money(value), money(payment), money(value - payment)
    )


def _positions(
    simulation: Simulation, standing: tuple[Package, ...], equilibrium: Equilibrium
) -> dict[str, reports.PositionReport]:
    held = {airline: holdings(airline, standing, equilibrium) for airline in simulation.book.bidder}
    return {a: _position(simulation, a, h.entries, h.packages, h.cost) for a, h in held.items()}


def _turns(simulation: Simulation) -> list[reports.TurnReport]:
    book, (stage1, stage2, _) = simulation.book, simulation.play.ends
    changes = (
        link.event for link in simulation.play.links if isinstance(link.event, events.RoomMade)
    )
    standing: tuple[Package, ...] = ()
    surplus = {a: p.surplus for a, p in _positions(simulation, (), stage1.equilibrium).items()}
    turns = []
    for turn in stage2.turns:
        slots, price = None, None
        if package := turn.accepted:
            standing = (*(p for p in standing if p not in turn.displaced), package)
            positions = _positions(simulation, standing, next(changes).standings)
            surplus = {airline: position.surplus for airline, position in positions.items()}
            slots = book.in_slot_order(package.slots.values())
            price = book.currency.decimal(package.amount)
        turns.append(reports.TurnReport(turn.round, turn.airline, slots, price, surplus))
    return turns


def _list_turns(simulation: Simulation) -> list[reports.TurnReport]:
    """The acceptances, each with the surpluses at the end of its round's close."""
    book, turns = simulation.book, []
    lists: dict[str, tuple[Package, ...]] = {}
    for event in (link.event for link in simulation.play.links):
        if isinstance(event, events.ListSubmitted):
            lists[event.airline] = event.packages
        elif isinstance(event, events.ListTurnsTaken):
            positions = _positions(simulation, event.standing, event.standings)
            surplus = {airline: position.surplus for airline, position in positions.items()}
            for taken in event.acceptances:
                slots = book.in_slot_order(lists[taken.airline][taken.position].slots.values())
                price = book.currency.decimal(taken.price)
                turns.append(reports.TurnReport(event.round, taken.airline, slots, price, surplus))
    return turns


def auction_report(simulation: Simulation) -> reports.AuctionReport:
    currency, play = simulation.book.currency, simulation.play
    stage1, stage2, _ = play.ends
    prices = reports.prices_report(stage1.equilibrium, currency, play.seconds[0])
    turns = _list_turns(simulation) if stage2.in_lists else _turns(simulation)
    final = {
        airline: _position(simulation, airline, won.entries, won.packages, won.payment)
        for airline, won in simulation.outcome.awards.items()
    }
    return reports.AuctionReport(
        stage1=reports.RoundsReport(**vars(prices), rounds=len(stage1.rounds)),
        stage2=reports.TurnsReport(
            accepted=tuple(turn for turn in turns if turn.slots),
            turns=tuple(turns),
            rounds=len(stage2.list_rounds) or (turns[-1].round if turns else 0),
            seconds=round(play.seconds[1], 6),
        ),
        stage3=reports.clearing_report(simulation.outcome, currency, play.seconds[2]),
        positions={
            "stage1": _positions(simulation, (), stage1.equilibrium),
            "stage2": _positions(simulation, stage2.standing, stage2.equilibrium),
            "stage3": final,
        },
        value_reached=currency.decimal(simulation.value_reached),
        best_value=currency.decimal(simulation.best.value),
        efficiency=simulation.efficiency,
        deadlines=simulation.deadlines,
    )
