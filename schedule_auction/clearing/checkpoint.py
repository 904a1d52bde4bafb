"""A file of finished and half-finished solves, from which a later run goes on."""

import base64
import hashlib
import json
import logging
import os
import tempfile
import time
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from schedule_auction.errors import InputError
from schedule_auction.formats import text
from schedule_auction.solvers.integer.step import Node
from schedule_auction.solvers.integer.tree import Tree

_log = logging.getLogger(__name__)

# A file of another version is a checkpoint too, but its solves are done again.
_MARK, _VERSION = b"schedule-auction checkpoint ", b"3"
_SECONDS_BETWEEN_SAVES = 5


def _heading(body: bytes) -> bytes:
    return _MARK + _VERSION + b" " + hashlib.sha256(body).hexdigest().encode()


class Checkpoint:
    """Solves by key. A key names a program and a question, so other bids match nothing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._saved: dict[str, Any] = self._read()
        self._changed: dict[str, Tree] = {}
        self._due = time.monotonic() + _SECONDS_BETWEEN_SAVES

    def _read(self) -> dict[str, Any]:
        text.check_writable(self.path)
        if not self.path.exists():
            return {}
        try:
            # Saving replaces the file, so it must not be a device, nor anything else of the user's.
            data = self.path.read_bytes() if self.path.is_file() else b"?"
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}").within(str(self.path)) from None
        if not _MARK.startswith(data[: len(_MARK)]):
            raise InputError("it exists and is not a checkpoint").within(str(self.path))
        heading, _, body = data.partition(b"\n")
        if heading == _heading(body):
            return dict(json.loads(body))
        if data:
            _log.warning("%s is damaged or from another version; starting afresh", self.path)
        return {}

    def restore(self, key: str, tree: Tree) -> bool:
        if (saved := self._saved.get(key)) is not None:
            tree.resume(
                (np.array(solution, np.int64) for solution in saved["found"]),
                [
                    Node(bound, np.frombuffer(zlib.decompress(base64.b64decode(fixed)), np.int8))
                    for bound, fixed in saved["open"]
                ],
                saved["relaxations"],
                saved["decomposing"],
            )
        return saved is not None

    def note(self, key: str, tree: Tree) -> None:
        self._changed[key] = tree
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> bool:
        """Replace the file in one move. A failure is a warning: the job itself can go on."""
        started = time.monotonic()
        for key, tree in self._changed.items():
            self._saved[key] = {
                "found": [solution.tolist() for solution in tree.found],
                "relaxations": tree.relaxations,
                "decomposing": tree.decomposing,
                "open": [
                    (node.bound, base64.b64encode(zlib.compress(node.fixed.data, 1)).decode())
                    for node in tree.nodes
                ],
            }
        self._changed.clear()
        body = json.dumps(self._saved, separators=(",", ":")).encode()
        try:
            self._replace(_heading(body) + b"\n" + body)
        except OSError as error:
            _log.warning("cannot save %s: %s", self.path, error.strerror)
            return False
        finally:
            now = time.monotonic()
            self._due = now + max(_SECONDS_BETWEEN_SAVES, 20 * (now - started))
        return True

    def _replace(self, data: bytes) -> None:
        # A temporary file is private to its owner, as anything worked out from sealed bids must be.
        handle, name = tempfile.mkstemp(dir=self.path.parent, prefix=".checkpoint-")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(data)
            os.replace(name, self.path)
        finally:
            Path(name).unlink(missing_ok=True)
