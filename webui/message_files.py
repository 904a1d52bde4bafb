"""Slot messages as downloads."""

import io
import zipfile
from collections.abc import Sequence
from typing import Literal

from flask import Response

from airports.replies.answers import Format
from schedule_auction.auction.guards import require
from webui import downloads
from webui.guards import site
from webui.services.messages import Reply
from webui.services.parties import Party

_ENDINGS = {"scr": " scr.txt", "ssim": ".ssim"}


def _name(replies: Sequence[Reply], kind: Format) -> str:
    """A file outlives the page that said what it lacks."""
    whose = replies[0].airline if len(replies) == 1 else "all airlines"
    return whose + " incomplete" * any(reply.lacking(kind) for reply in replies) + _ENDINGS[kind]


def _archive(party: Party, replies: Sequence[Reply]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        # Numbered, since two airlines' names may be cut down to the same.
        for number, reply in enumerate(replies, start=1):
            if text := site().messages.text(party, [reply], "scr"):
                archive.writestr(downloads.file_name(f"{number} {_name([reply], 'scr')}"), text)
    return packed.getvalue()


def message_file(party: Party, replies: Sequence[Reply], kind: Format | Literal["zip"]) -> Response:
    """A zip archive holds an SCR for each airline."""
    title, inside = party.auction.state.rules.name, "scr" if kind == "zip" else kind
    require(any(r.ready(inside) for r in replies), "no flight has all the details for this file")
    if kind == "zip":
        return downloads.attachment(_archive(party, replies), f"{title} scr.zip", "application/zip")
    text = site().messages.text(party, replies, kind)
    require(bool(text), "the season has none of the airport's days")
    name = f"{title} {_name(replies, kind)}"
    return downloads.attachment(text.encode(), name, "text/plain; charset=us-ascii")
