"""The tie rules: the greatest value, then the most rights sold, then the most lottery weight."""

import hashlib
import json
from functools import lru_cache

_WEIGHT_BITS = 20
# Wide enough that no total of weights, or of rights, carries into the field above it.
_FIELD_BITS = 48


def draw(seed: str, *parts: object) -> int:
    text = json.dumps([seed, *parts], separators=(",", ":"))
    return int(hashlib.sha256(text.encode("ascii")).hexdigest(), 16)


@lru_cache(maxsize=2**17)
def ticket(seed: str, airline: str, landings: tuple[tuple[str, str], ...]) -> int:
    return draw(seed, airline, sorted(landings))


def rank(seed: str, airline: str, landings: tuple[tuple[str, str], ...], net: int) -> int:
    """One number for a bid, such that the allocation with the greatest sum wins, ties and all."""
    weight = ticket(seed, airline, landings) >> (256 - _WEIGHT_BITS)
    return (((net << _FIELD_BITS) + len(landings)) << _FIELD_BITS) + weight


def net_value(total_rank: int) -> int:
    return total_rank >> 2 * _FIELD_BITS


def why_better(better: int, worse: int) -> str:
    if net_value(better) > net_value(worse):
        return "is worth more"
    if better >> _FIELD_BITS > worse >> _FIELD_BITS:
        return "is worth the same and sells more rights"
    return "ties with it and wins the lottery"
