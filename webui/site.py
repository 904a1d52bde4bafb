"""One process's hold on a site: its database and every service."""

from schedule_auction.errors import InputError
from webui.config import Config
from webui.errors import UnavailableError
from webui.services.access import Access
from webui.services.accounts import Accounts
from webui.services.auctions import Auctions
from webui.services.bidding import Bidding
from webui.services.clock import Clock
from webui.services.datasets import Datasets
from webui.services.drafts import Drafts, return_void_bids
from webui.services.jobs import Jobs
from webui.services.log import Log
from webui.services.messages import Messages
from webui.services.receipts import Receipts
from webui.services.records import Records
from webui.services.setups import Setups
from webui.storage.database import Database


class Site:
    """Opening one brings its schema up to date. Only with `create` is an SQLite file made."""

    def __init__(self, config: Config, *, create: bool = False, clock: Clock | None = None) -> None:
        self.config = config
        self.clock = clock = clock or Clock()
        self.database = database = Database(config.database, create=create)
        try:
            database.migrate()
        except UnavailableError as error:
            database.close()
            raise InputError(str(error)).within(str(database)) from None
        except InputError:
            database.close()
            raise
        self.log = Log(database)
        self.accounts = Accounts(database, clock)
        self.access = Access(database, clock)
        self.setups = Setups(database, clock)
        self.auctions = Auctions(database, clock, return_void_bids)
        self.drafts = Drafts(database, self.auctions)
        self.bidding = Bidding(self.log, clock, self.auctions)
        self.messages = Messages(database, clock, self.auctions)
        self.receipts = Receipts(database)
        self.records = Records(database, clock, self.auctions)
        self.jobs = Jobs(database, clock)
        self.datasets = Datasets(database, clock)

    def close(self) -> None:
        self.database.close()
