"""The public replay, and the regulator's pages for choosing its rules before an auction."""

from webui.pages.analysis import (
    airport_editor,
    books,
    comparisons,
    declarations,
    items,
    replaying,
    schedule_columns,
    schedules,
    studies,
)
from webui.pages.analysis.routing import blueprint

__all__ = [
    "airport_editor",
    "blueprint",
    "books",
    "comparisons",
    "declarations",
    "items",
    "replaying",
    "schedule_columns",
    "schedules",
    "studies",
]
