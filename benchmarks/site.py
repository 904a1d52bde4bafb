"""Time the site at a real airport's size: nyc-day, on a real server process on loopback.

    python -m benchmarks.site [table] [probes] [lists] [reopening] [--postgres URL_OF_A_SERVER]

table:     the largest airline, with its values saved, in round 2: from the start of navigation
           until its flights or its grid are painted, in Chromium; and a suggestion.
probes:    all 15 airlines probe at once, each without a pause, and no package comes twice.
           An airline too small to have 100 packages goes on with some of the largest one's.
lists:     after an acceptance, every airline prices its whole list at once, as its page does.
reopening: a fresh process's first page of an auction of 10,000 events, and the pages after it.
"""

import http.client
import random
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, replace
from itertools import cycle, islice, product
from pathlib import Path

import click
import psutil
from flask.sessions import SecureCookieSessionInterface
from playwright.sync_api import sync_playwright

from benchmarks import chromium
from benchmarks.servers import HOST, Client, Server, Tokens, new_postgres, postgres_option, set_up
from schedule_auction import read_book
from schedule_auction.auction import commands
from schedule_auction.auction.machine import Auction
from schedule_auction.model.book import Bidder, Package
from schedule_auction.model.rules import Rules
from webui.app import create_app
from webui.config import Config
from webui.guards import SESSION_KEY
from webui.services import drafts
from webui.services.change import Change
from webui.site import Site
from webui.storage import ledger

BOOK = read_book("nyc-day")
LARGEST = max(BOOK.bidders, key=lambda bidder: len(bidder.table))
PROBES_EACH = 100
EVENTS = 10_000
RUNS = 7

_READY = {
    "flights": f"document.querySelectorAll('.flight').length === {len(LARGEST.table)}",
    "grid": "document.activeElement.matches('[role=grid][aria-activedescendant]')",
}
_AFTER_PAINT = (
    "new Promise((r) => requestAnimationFrame(() => setTimeout(() => r(performance.now()))))"
)


@dataclass
class Bench:
    site: Site
    server: Server
    tokens: Tokens

    def changing(self) -> AbstractContextManager[Change]:
        return self.site.auctions.changing(self.tokens.auction_id)

    def cookie(self, user_name: str) -> tuple[str, str]:
        app, user = create_app(self.site), self.site.accounts.named(user_name)
        signer = SecureCookieSessionInterface().get_signing_serializer(app)
        assert signer
        session = {SESSION_KEY: self.site.access.start_session(user, HOST)}
        return app.config["SESSION_COOKIE_NAME"], signer.dumps(session)

    def page_seconds(self, path: str, cookie: tuple[str, str]) -> float:
        assert self.server.port
        with closing(http.client.HTTPConnection(HOST, self.server.port, timeout=60)) as connection:
            started = time.perf_counter()
            connection.request("GET", path, headers={"Cookie": "=".join(cookie)})
            response = connection.getresponse()
            response.read()
        if response.status != 200:
            raise click.ClickException(f"{path} gave {response.status}")
        return time.perf_counter() - started


def _step(change: Change, *steps: Callable[[int], commands.Command]) -> None:
    for step in steps:
        change.send(step(change.auction.state.period), "clerk")


def _to_round_two(change: Change) -> None:
    _step(change, commands.Open)
    for airline, table in BOOK.tables.items():
        change.send(commands.SubmitTable(airline, 1, table), airline)
    _step(change, commands.Close, commands.Open)


def _packages(airline: str, auction: Auction, chance: random.Random) -> Iterator[Package]:
    """The airline's banks and shuttles, with flights moved to other slots that they bid on."""
    table = BOOK.tables[airline]
    shapes = [list(package.slots) for package in BOOK.bidder[airline].packages] or [list(table)[:4]]
    for flights in cycle(shapes):
        package = Package(airline, {f: chance.choice(list(table[f])) for f in flights})
        if not any(auction.market.problems(package)):
            yield package


def _take_turns(change: Change, events: int, accepting_every: int) -> None:
    """Play Stage II until the auction has this many events."""
    if change.auction.state.stage == 1:
        _step(change, commands.Close, commands.Open)
    chance = random.Random(events)
    offers = {airline: _packages(airline, change.auction, chance) for airline in BOOK.bidder}
    while (auction := change.auction).length < events:
        airline, period = auction.state.queue[0], auction.state.period
        package = next(offers[airline])
        if period % accepting_every or auction.market.held(package):
            change.send(commands.PassTurn(airline, period), airline)
        else:
            priced = replace(package, amount=auction.market.probe(package).price)
            change.send(commands.AcceptPackage(period, priced), airline)


def _ms(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f} ms"


def _median_and_slowest(times: list[float]) -> str:
    return f"{_ms(statistics.median(times))} (slowest {_ms(max(times))})"


def time_table(bench: Bench) -> str:
    if (program := chromium.find()) is None:
        raise click.ClickException("there is no Chromium on the PATH")
    auction_id, planner = bench.tokens.auction_id, f"planner-{LARGEST.id.lower()}"
    # Twice what was bid, so that every flight has something to raise.
    doubled = {f: {s: 2 * bid for s, bid in bids.items()} for f, bids in LARGEST.table.items()}
    with bench.changing() as change:
        drafts.store(change, LARGEST.id, "proxy", drafts.Instructions(doubled), 0, planner)
    name, value = bench.cookie(planner)
    url, times = f"http://{HOST}:{bench.server.port}", defaultdict[str, list[float]](list)
    with sync_playwright() as playwright:
        browser = chromium.launch(playwright, program)
        for _, (view, is_ready) in product(range(RUNS), _READY.items()):
            with closing(browser.new_context(viewport={"width": 1366, "height": 768})) as context:
                context.add_cookies([{"name": name, "value": value, "url": url}])
                page = context.new_page()
                page.goto(f"{url}/auctions/{auction_id}/airline/table#{view}", wait_until="commit")
                ready = page.wait_for_function(f"() => {is_ready} && {_AFTER_PAINT}")
                times[view].append(ready.json_value() / 1e3)
        browser.close()
    client = Client(bench.server, auction_id, bench.tokens.airlines[LARGEST.id])
    for _ in range(RUNS):
        started = time.perf_counter()
        if (status := client.call("POST", "/table/suggest").status) != 200:
            raise click.ClickException(f"a suggestion gave {status}")
        times["suggestion"].append(time.perf_counter() - started)
    flights, grid, suggestion = map(_median_and_slowest, times.values())
    return (
        f"With {len(LARGEST.table)} flights by {len(BOOK.slots)} slots and an empty browser cache, "
        f"the flights are ready in {flights}, and the grid in {grid}. A suggestion comes in "
        f"{suggestion}. Each is the median of {RUNS}."
    )


def time_probes(bench: Bench) -> str:
    with bench.changing() as change:
        _take_turns(change, events=250, accepting_every=1)

    def distinct(airline: str, tries: int) -> list[Package]:
        offers = islice(_packages(airline, change.auction, random.Random(airline)), tries)
        return list({tuple(p.slots.items()): p for p in offers}.values())

    def probe_all(airline: str) -> list[float]:
        times, tokens = [], bench.tokens
        clients = {
            bidder: Client(bench.server, tokens.auction_id, tokens.airlines[bidder])
            for bidder in (airline, LARGEST.id)
        }
        for package in lists[airline]:
            started = time.perf_counter()
            if (
                answer := clients[package.bidder].post("/probe", slots=package.slots)
            ).status != 200:
                raise click.ClickException(f"a probe gave {answer.data!r}")
            times.append(time.perf_counter() - started)
        for client in clients.values():
            client.close()
        return times

    lists = {airline: distinct(airline, 5 * PROBES_EACH)[:PROBES_EACH] for airline in BOOK.bidder}
    spare = iter(distinct(LARGEST.id, 15 * PROBES_EACH)[PROBES_EACH:])
    for packages in lists.values():
        packages += islice(spare, PROBES_EACH - len(packages))
    assert bench.server.process
    server = psutil.Process(bench.server.process.pid)
    cpu, started = sum(server.cpu_times()[:2]), time.perf_counter()
    with ThreadPoolExecutor(len(lists)) as pool:
        times = [seconds for found in pool.map(probe_all, lists) for seconds in found]
    cpu, wall = sum(server.cpu_times()[:2]) - cpu, time.perf_counter() - started
    return (
        f"{len(times):,} probes by {len(lists)} airlines, on {len(change.auction.state.standing)} "
        f"standing packages: median {_ms(statistics.median(times))}, 95th percentile "
        f"{_ms(statistics.quantiles(times, n=20)[-1])}, slowest {_ms(max(times))}; "
        f"{len(times) / wall:.0f} a second, at {cpu / len(times) * 1e3:.1f} ms of CPU each."
    )


def time_lists(bench: Bench) -> str:
    with bench.changing() as change:
        _take_turns(change, max(250, change.auction.length + 1), accepting_every=1)

    def price_list(bidder: Bidder) -> float:
        token = bench.tokens.airlines[bidder.id]
        packages = [{"slots": package.slots} for package in bidder.packages]
        with closing(Client(bench.server, bench.tokens.auction_id, token)) as client:
            started = time.perf_counter()
            if (answer := client.post("/prices", packages=packages)).status != 200:
                raise click.ClickException(f"a list gave {answer.data!r}")
        return time.perf_counter() - started

    with ThreadPoolExecutor(len(BOOK.bidders)) as pool:
        times = list(pool.map(price_list, BOOK.bidders))
    return (
        f"After an acceptance, {sum(len(b.packages) for b in BOOK.bidders)} listed packages are "
        f"priced again: the median list in {_ms(statistics.median(times))}, the last in "
        f"{_ms(max(times))}."
    )


def time_reopening(bench: Bench) -> str:
    auction_id = bench.tokens.auction_id
    with bench.changing() as change:
        # Just short of the next snapshot, when there is most to catch up on.
        _take_turns(change, EVENTS + ledger.SNAPSHOT_EVERY - 5, accepting_every=5)
    started = time.perf_counter()
    with bench.site.database.read() as connection:
        Auction.reopen(ledger.links_of(connection, auction_id, 1, change.auction.length))
    replay = time.perf_counter() - started

    planner, clerk = bench.cookie(f"planner-{LARGEST.id.lower()}"), bench.cookie("clerk")
    pages = {
        "an airline's packages": (f"/auctions/{auction_id}/airline/packages", planner),
        "its receipts": (f"/auctions/{auction_id}/airline/receipts", planner),
        "its status poll": (f"/api/v1/auctions/{auction_id}/status", planner),
        "the regulator's console": (f"/regulator/auctions/{auction_id}", clerk),
        "every turn": (f"/regulator/auctions/{auction_id}/turns", clerk),
    }
    firsts = []
    for _ in range(3):
        bench.server.kill()
        bench.server.start()
        firsts.append(bench.page_seconds(*pages["an airline's packages"]))
    later = (
        f"{name} {_ms(statistics.median(bench.page_seconds(*page) for _ in range(RUNS)))}"
        for name, page in pages.items()
    )
    return (
        f"At {change.auction.length:,} events, a fresh process serves its first page in "
        f"{_ms(statistics.median(firsts))}, where replaying them all takes {_ms(replay)}. "
        f"Then: {', '.join(later)}."
    )


PARTS = {
    "table": time_table,
    "probes": time_probes,
    "lists": time_lists,
    "reopening": time_reopening,
}


@click.command(help=__doc__)
@click.argument("parts", type=click.Choice(list(PARTS)), nargs=-1)
@postgres_option
def main(parts: tuple[str, ...], postgres: str | None) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        file = str(folder / "site.db")
        database = stack.enter_context(new_postgres(postgres)) if postgres else file
        tokens = set_up(database, Rules.of_book(BOOK))
        site = stack.enter_context(closing(Site(Config(database))))
        bench = Bench(site, stack.enter_context(Server(database, folder / "log")).start(), tokens)
        with bench.changing() as change:
            _to_round_two(change)
        for name, part in PARTS.items():
            if name in parts or not parts:
                click.echo(part(bench))


if __name__ == "__main__":
    main()
