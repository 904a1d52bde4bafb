"""The order of turns in Stage II."""

from collections.abc import Collection

from schedule_auction.model import lottery
from schedule_auction.model.rules import Rules


def turn_order(
    rules: Rules, airlines: Collection[str], lap: int, went_last: str | None
) -> tuple[str, ...]:
    """`airlines` in order of their draws for this lap. One that just went changes with the next."""
    if lap <= len(rules.turn_orders):
        return tuple(airline for airline in rules.turn_orders[lap - 1] if airline in airlines)
    order = sorted(airlines, key=lambda airline: lottery.draw(rules.seed, "turn", lap, airline))
    if len(order) > 1 and order[0] == went_last:
        order[0], order[1] = order[1], order[0]
    return tuple(order)
