"""Find an airport by path or by name."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from airports.airport import Airport
from airports.airport_toml import MAX_AIRPORT_BYTES, parse_airport
from schedule_auction.errors import InputError
from schedule_auction.formats import text

_EXAMPLES = Path(__file__).parent / "examples"

_Parsed = TypeVar("_Parsed")


def airport_names() -> list[str]:
    return sorted(path.stem for path in _EXAMPLES.glob("*.toml"))


def pair_names() -> list[str]:
    """The real airports again, selling slot pairs within limits that count both directions."""
    return sorted(path.stem for path in (_EXAMPLES / "pairs").glob("*.toml"))


def airport_file(name: str) -> bytes:
    """A bundled airport's TOML, to parse or to start a new file from."""
    names = [*airport_names(), *pair_names()]
    if name.lower() not in names:
        raise InputError(f"there is no bundled airport {name!r}; try {', '.join(names)}")
    folder = _EXAMPLES / "pairs" if name.lower() in pair_names() else _EXAMPLES
    return text.read_bytes(folder / f"{name.lower()}.toml")


def read_source(source: str | Path, parse: Callable[[bytes], _Parsed]) -> _Parsed:
    """Parse an airport file, or the bundled airport of that name if no file has it."""
    name = str(source)
    if name.replace("-", "").isalnum() and len(name) < 100 and not Path(source).is_file():
        return parse(airport_file(name))
    data = text.read_bytes(source, MAX_AIRPORT_BYTES)
    try:
        return parse(data)
    except InputError as error:
        raise error.within(name) from None


def read_airport(source: str | Path) -> Airport:
    return read_source(source, parse_airport)
