"""Who may see what, now. Pages, downloads and the API show these views and nothing else."""

from schedule_auction.auction.views.airline import (
    AirlineView,
    Bill,
    TableView,
    Task,
    airline_view,
    bidder_of,
    task_of,
)
from schedule_auction.auction.views.public import PublicView, ResultGap, public_view
from schedule_auction.auction.views.regulator import RegulatorView, awaited, regulator_view

__all__ = [
    "AirlineView",
    "Bill",
    "PublicView",
    "RegulatorView",
    "ResultGap",
    "TableView",
    "Task",
    "airline_view",
    "awaited",
    "bidder_of",
    "public_view",
    "regulator_view",
    "task_of",
]
