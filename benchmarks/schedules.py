"""Time and peak memory of `schedule-auction schedule` as a season's file grows.

python benchmarks/schedules.py [MEGABYTES ...]
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from benchmarks.arguments import above_zero, parser_of

AIRPORTS = [f"{a}{b}{c}" for a in "ABCDE" for b in "ABCDE" for c in "ABCD"]
BTS_HEADER = "FlightDate,Reporting_Airline,Flight_Number_Reporting_Airline,Origin,Dest"


def flights() -> Iterator[tuple[int, str, str, str, str, int]]:
    """Made-up flights among 100 airports: number, route, times and day of June."""
    draw = random.Random(0)
    for serial in count():
        origin, destination = draw.sample(AIRPORTS, 2)
        leaves = draw.randrange(1440)
        lands = (leaves + draw.randint(40, 400)) % 1440
        times = (f"{minute // 60:02}{minute % 60:02}" for minute in (leaves, lands))
        yield serial % 9999 + 1, origin, destination, next(times), next(times), draw.randint(1, 30)


def ssim_lines() -> Iterator[str]:
    yield "1AIRLINE STANDARD SCHEDULE DATA SET".ljust(200)
    yield "2LQQ".ljust(200)
    for number, origin, destination, leaves, lands, day in flights():
        period = f"{day:02}JUN27{min(day + 6, 30):02}JUN271234567"
        route = f"{origin}{leaves * 2}+0100  {destination}{lands * 2}+0100  320"
        yield f"3 QQ {number:>4}0101J{period} {route}".ljust(200)


def bts_lines() -> Iterator[str]:
    """With 110 columns, as the full download has."""
    yield f"{BTS_HEADER},CRSDepTime,CRSArrTime" + "".join(f",Other{n}" for n in range(103))
    for number, origin, destination, leaves, lands, day in flights():
        yield (
            f'2027-06-{day:02},"QQ","{number}","{origin}","{destination}","{leaves}","{lands}"'
            + ',"text",0.00' * 30
            + "," * 43
        )


def list_lines() -> Iterator[str]:
    """Short rows, so seven times as many. Each flight lands on one day of the year."""
    yield "airline,flight,origin,destination,arrival date,departure,arrival,seats,aircraft"
    for serial, (number, origin, destination, leaves, lands, day) in enumerate(flights()):
        when = f"2027-{serial % 12 + 1:02}-{min(day, 28):02}"
        yield f"QQ,{number},{origin},{destination},{when},{leaves},{lands},180,Airbus A320"


def measure(lines: Callable[[], Iterator[str]], megabytes: int, path: Path) -> str:
    with path.open("w") as file:
        size = 0
        for line in lines():
            size += file.write(line + "\n")
            if size >= megabytes * 10**6:
                break
    command = [sys.executable, "-m", "schedule_auction", "schedule", str(path), "--json"]
    command += ["--airport", AIRPORTS[0], "--date", "2027-06-15"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout is not None
        found = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    peak = usage.ru_maxrss / (10**6 if sys.platform == "darwin" else 10**6 / 1024)
    seconds = usage.ru_utime + usage.ru_stime
    arrivals = len(found["arrivals"])
    return f"| {found['format']} | {megabytes} | {arrivals:,} | {seconds:.2f} | {peak:.0f} |"


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument(
        "sizes", nargs="*", metavar="MEGABYTES", type=above_zero(int), default=[1, 10, 100]
    )
    sizes = parser.parse_args().sizes
    print("| Format | File, MB | Arrivals found | CPU seconds | Peak memory, MB |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for lines in (ssim_lines, bts_lines, list_lines):
            for megabytes in sizes:
                print(measure(lines, megabytes, Path(folder) / "schedule"), flush=True)


if __name__ == "__main__":
    main()
