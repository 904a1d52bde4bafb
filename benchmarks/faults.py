"""Kill the site again and again while 15 airlines bid, then look for every receipt in the record.

    python -m benchmarks.faults [--kills 50] [--format lists] [--postgres URL_OF_A_SERVER]

The kills are SIGKILL, in all three stages and during the closes of list rounds. Now and then the
site stays down across a deadline, or another program blocks its writes across one. The run exits
1 unless the record holds exactly the bids that got a receipt, and no outage has locked an entry.
"""

import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import get_args

import click
from sqlalchemy import update

from benchmarks.fault_users import RULES, Planner, Regulator, Run
from benchmarks.locks import blocked_writes
from benchmarks.restarts import ForkedServer
from benchmarks.servers import (
    Client,
    Found,
    Server,
    new_postgres,
    postgres_option,
    set_up,
    wait_for,
)
from schedule_auction.auction import commands, views
from schedule_auction.auction.state import State
from schedule_auction.model.rules import Format, Timetable
from webui.config import Config
from webui.services import jobs
from webui.site import Site
from webui.storage import tables

# No round reaches its deadline, but for those that are made short so that an outage covers theirs.
_LONG_ROUNDS, _SHORT_ROUNDS = Timetable(round_seconds=86_400), Timetable(round_seconds=1)
_OUTAGE_SECONDS = 2.5
_KILLS_FOR_EACH_LONG_OUTAGE = 50
# About as long as a close takes, so that some kills come as it is being stored.
_CLOSE_SECONDS = 1.0


@dataclass
class _Faults:
    """`site` is the run's own hold on the database. It serves nothing and keeps no time."""

    run: Run
    server: Server
    site: Site
    auction_id: int
    chance: random.Random
    users: list[Future[None]]

    @property
    def _state(self) -> State:
        return self.site.auctions.current(self.auction_id).state

    def _watch(self, what: str, look: Callable[[], Found | None]) -> Found:
        def look_at_users_too() -> Found | None:
            for user in filter(Future.done, self.users):
                user.result()
            if self.run.locked:
                raise click.ClickException(f"an outage locked {len(self.run.locked)} entries")
            return look()

        return wait_for(what, look_at_users_too, pause=0.01)

    def _reach(self, stage: int) -> None:
        self.run.wanted_stage = stage
        # The regulator first announces every kill, which takes long if it has fallen behind.
        while self.run.opened_stage < stage and (n := len(self.run.announcements)) < self.run.kills:
            self._watch("an announcement", lambda: len(self.run.announcements) > n)
        self._watch(f"stage {stage} to open", lambda: self.run.opened_stage >= stage)

    def _let_bid(self, stage: int) -> None:
        self._reach(stage)
        enough = len(self.run.receipts) + self.chance.randint(1, 8)
        self._watch("more bids", lambda: len(self.run.receipts) >= enough)

    @contextmanager
    def _killed(self) -> Iterator[None]:
        self.server.kill()
        self.run.kills += 1
        yield
        if self._state.status == "closing":
            self.run.kills_in_a_close += 1
            # The first time, the next server waits for the dead one's lease to run out.
            if self.run.kills_in_a_close > 1:
                with self.site.database.write() as connection:
                    expired = {"alive_at": self.site.clock.now() - jobs.LEASE}
                    connection.execute(update(tables.jobs), expired)
        self.server.start()

    def _kill_within(self, seconds: float) -> None:
        time.sleep(self.chance.uniform(0, seconds))
        with self._killed():
            pass

    def _kill_amid_bids(self, stage: int) -> None:
        self._let_bid(stage)
        self._kill_within(0.03)

    def _kill_in_a_close(self) -> None:
        def is_closing() -> bool:
            with self.site.database.read() as connection:
                job = jobs.of_auction(connection, self.auction_id, jobs.CLOSING)
            return job.status == "running" if job else self._state.stage == 3

        self._reach(2)
        self._watch("a close", is_closing)
        self._kill_within(_CLOSE_SECONDS if self.run.kills_in_a_close else 0)

    def _open_a_short_round(self) -> datetime | None:
        """Once all have bid in this one. It is one transaction, so that nobody bids in between."""
        if self._state.status != "open" or views.awaited(self._state):
            return None
        with self.site.auctions.changing(self.auction_id) as change:
            state = change.auction.state
            if state.status != "open" or state.paused is not None or views.awaited(state):
                return None
            for command in (
                commands.Close(state.period),
                commands.ChangeTimetable(_SHORT_ROUNDS),
                commands.Open(state.period),
                commands.ChangeTimetable(_LONG_ROUNDS),
            ):
                change.send(command, "the fault run")
        return change.auction.state.deadline

    def _cover_a_deadline(self, outage: AbstractContextManager[None]) -> None:
        self._reach(1)
        deadline = self._watch("every airline's table", self._open_a_short_round)
        with outage:
            time.sleep(_OUTAGE_SECONDS)
        self.run.deadlines_in_outages.append(deadline)

    def strike(self, kills: int) -> None:
        later = max(1, kills // 10)
        for number in range(max(1, kills - 3 * later)):
            if number % _KILLS_FOR_EACH_LONG_OUTAGE:
                self._kill_amid_bids(1)
                continue
            self._cover_a_deadline(blocked_writes(self.server.database))
            self.run.blocks += 1
            self._cover_a_deadline(self._killed())
        for number in range(later):
            if self._state.in_lists and number % 2 == 0:
                self._kill_in_a_close()
            else:
                self._kill_amid_bids(2)
        while self.run.kills < kills:
            self._kill_amid_bids(3)
        self._let_bid(3)
        self.run.wanted_stage = 4
        self._watch("the result", lambda: all(user.done() for user in self.users))


def fault_run(
    database: str, folder: Path, kills: int, format: Format = "lists", seed: int = 0
) -> Run:
    tokens, run = set_up(database, replace(RULES, format=format), _LONG_ROUNDS), Run()
    with ExitStack() as stack:
        server = stack.enter_context(ForkedServer(database, folder / "server.log")).start()
        site = stack.enter_context(closing(Site(Config(database))))

        def client(token: str) -> Client:
            return stack.enter_context(closing(Client(server, tokens.auction_id, token)))

        users: list[Planner | Regulator] = [Regulator(run, client(tokens.regulator))]
        for airline, token in tokens.airlines.items():
            users.append(Planner(run, client(token), airline, random.Random(f"{seed} {airline}")))
        pool = stack.enter_context(ThreadPoolExecutor(len(users)))
        stack.callback(run.ended.set)
        working = [pool.submit(user.work) for user in users]
        _Faults(run, server, site, tokens.auction_id, random.Random(seed), working).strike(kills)
    return run


@click.command(help=__doc__)
@click.option("--kills", type=click.IntRange(3, 1_000), default=50, show_default=True)
@click.option("--format", type=click.Choice(get_args(Format)), default="lists", show_default=True)
@postgres_option
@click.option("--seed", default=0, show_default=True)
def main(kills: int, format: Format, postgres: str | None, seed: int) -> None:
    started = time.monotonic()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        database = stack.enter_context(new_postgres(postgres)) if postgres else folder / "site.db"
        run = fault_run(str(database), folder, kills, format, seed)
    kinds = Counter(receipt["event"]["type"] for receipt in run.receipts)
    click.echo(
        f"{'PostgreSQL' if postgres else 'SQLite'}: {run.kills} kills in "
        f"{time.monotonic() - started:.0f} s, {run.kills_in_a_close} of them during a close. "
        f"{len(run.deadlines_in_outages)} deadlines passed in an outage, {run.blocks} of them "
        f"with writes blocked.\n{len(run.receipts):,} receipts "
        f"({', '.join(f'{count:,} {kind}' for kind, count in kinds.items())}).\n"
        f"{run.recovered} bids were stored just before a kill and got their receipt on a retry. "
        f"{run.refused} met a close or a pause and were refused."
    )
    if faults := run.faults():
        raise click.ClickException("\n".join(faults))
    click.echo("The record holds each receipt once and no other bid, and it verifies.")
    click.echo("No entry was locked, and each deadline in an outage has that outage in the chain.")


if __name__ == "__main__":
    main()
