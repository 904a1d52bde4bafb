"""The process's log: a JSON object a line, with no amount or secret in it."""

import json
import logging
import time
import traceback
from datetime import UTC, datetime

from flask import Flask, Response, g, request

_logger = logging.getLogger(__name__)

# Pages ask for these every few seconds.
_QUIET_ENDPOINTS = ("static", "home.health", "api.status")


def fault_of(error: BaseException) -> dict[str, object]:
    """Where an exception arose, but not its message, which could quote a bid."""
    frames = traceback.extract_tb(error.__traceback__)
    return {
        "exception": type(error).__name__,
        "stack": [f"{frame.filename}:{frame.lineno} in {frame.name}" for frame in frames],
    }


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # Other packages' arguments may be a request's path, and so an invitation's secret.
        is_ours = record.name.startswith("webui")
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage() if is_ours else str(record.msg).partition("/")[0],
            **getattr(record, "facts", {}),
        }
        if record.exc_info and record.exc_info[1]:
            line |= fault_of(record.exc_info[1])
        return json.dumps(line)


def log_to_stderr(level: int) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("webui").setLevel(level)
    # It warns whenever a request waits for a thread.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for package in ("schedule_auction", "airports"):
        # Their warnings quote users' files, and reach those users on the pages.
        logging.getLogger(package).setLevel(logging.ERROR)


def log_requests(app: Flask) -> None:
    @app.before_request
    def start() -> None:
        g.started = time.perf_counter()

    @app.after_request
    def finish(response: Response) -> Response:
        if g.get("leaves_no_trace"):
            return response
        if request.endpoint not in _QUIET_ENDPOINTS or response.status_code >= 400:
            user = g.get("user")
            facts = {
                "method": request.method,
                # The pattern, since the path itself may hold an invitation's secret.
                "route": request.url_rule and request.url_rule.rule,
                "auction": (request.view_args or {}).get("auction_id"),
                "status": response.status_code,
                "ms": round((time.perf_counter() - g.started) * 1000),
                "user": user and user.name,
                "address": request.remote_addr,
            }
            _logger.info("request", extra={"facts": facts})
        return response
