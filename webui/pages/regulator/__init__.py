"""The regulator's pages. An observer reads the same ones, without their controls."""

from webui.pages.regulator import (
    acting,
    console,
    creating,
    history,
    messages,
    notices,
    reports,
    results,
    setting_up,
)
from webui.pages.regulator.creating import start_from_airport, start_from_book
from webui.pages.regulator.reports import public_blueprint
from webui.pages.regulator.routing import blueprint

__all__ = [
    "acting",
    "blueprint",
    "console",
    "creating",
    "history",
    "messages",
    "notices",
    "public_blueprint",
    "reports",
    "results",
    "setting_up",
    "start_from_airport",
    "start_from_book",
]
