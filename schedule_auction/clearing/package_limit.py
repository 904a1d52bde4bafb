"""How many packages an airline may bid if clearing is to stay quick. See docs/clearing.md."""

_RIGHTS_OF_A_SMALL_AUCTION = 300


def advised_package_limit(rights: int) -> int:
    """The limit for each airline, in an auction that has this many rights on sale."""
    return 200 if rights <= _RIGHTS_OF_A_SMALL_AUCTION else 100
