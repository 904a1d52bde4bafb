"""A server that restarts quickly, because each one is forked from a process that has the imports.

It is a real `serve` in all else: the fork has opened no database and remembers no auction.
"""

import importlib
import os
import re
import select
import signal
import subprocess
import sys
from pathlib import Path
from typing import Self

from benchmarks.arguments import parser_of
from benchmarks.servers import HOST, PATIENCE_SECONDS, Server


class ForkedServer(Server):
    """Each line sent to the parent process starts a server, or kills the one that is running."""

    def __init__(self, database: str, log: Path) -> None:
        super().__init__(database, log)
        with self.log.open("a") as log:
            self._parent = subprocess.Popen(
                [sys.executable, "-m", "benchmarks.restarts", self.database],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                cwd=Path(__file__).parents[1],
            )

    def __exit__(self, *_: object) -> None:
        self.port = None
        self._parent.communicate()

    def _switch(self) -> str:
        assert self._parent.stdin and self._parent.stdout
        print(file=self._parent.stdin, flush=True)
        has_spoken = select.select([self._parent.stdout], [], [], PATIENCE_SECONDS)[0]
        return self._parent.stdout.readline() if has_spoken else ""

    def start(self) -> Self:
        if not (found := re.search(rf"{HOST}:(\d+)", self._switch())):
            raise RuntimeError(f"the server did not start: {self.log.read_text()[-2000:]}")
        self.port = int(found[1])
        return self

    def kill(self) -> None:
        self.port = None
        self._switch()


def _fork_on_demand(database: str) -> None:
    for module in ("webui.app", "webui.server", "sqlalchemy.dialects.postgresql.psycopg"):
        importlib.import_module(module)
    from schedule_auction.cli.serve import command

    while sys.stdin.readline():
        if (server := os.fork()) == 0:
            command(["--port", "0", "--host", HOST, "--database", database, "--workers", "1"])
        sys.stdin.readline()
        os.kill(server, signal.SIGKILL)
        os.waitpid(server, 0)
        print("killed", flush=True)


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("database", metavar="DATABASE", help="an SQLite file or a PostgreSQL URL")
    _fork_on_demand(parser.parse_args().database)
