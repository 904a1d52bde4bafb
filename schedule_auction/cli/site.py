"""`site`: what whoever runs the server does outside a browser."""

import os
from contextlib import closing
from functools import partial

import click

from schedule_auction.auction.guards import require
from schedule_auction.auction.record import MAX_RECORD_BYTES
from schedule_auction.cli import output
from schedule_auction.cli.site_options import DEFAULT_PORT, database_option, public_url_option
from schedule_auction.errors import InputError
from schedule_auction.formats import text
from webui.config import LINK_LIFETIME, Config
from webui.site import Site

ACTOR = "the command line"


def _open(database: str, *, create: bool = False) -> closing[Site]:
    return closing(Site(Config(database), create=create))


def _say_link(name: str, secret: str, config: Config) -> None:
    base = (config.public_url or f"http://127.0.0.1:{DEFAULT_PORT}").rstrip("/")
    days = LINK_LIFETIME.days
    output.say(f"With the site running, {name} chooses a password here, within {days} days:")
    click.echo(f"{base}/invitation/{secret}")


def _write_secret(file: str, secret: str) -> None:
    """Into a new file that only its owner can read."""
    try:
        with open(file, "x", encoding="ascii", opener=partial(os.open, mode=0o600)) as stream:
            stream.write(f"{secret}\n")
    except OSError as error:
        raise InputError(f"cannot write it: {str(error.strerror).lower()}").within(file) from None


@click.group("site")
def command() -> None:
    """Create the regulator; export and import auctions."""


@command.command()
@click.option("--name", default="regulator", show_default=True, help="The regulator's user name.")
@database_option
@public_url_option
def init(name: str, database: str, public_url: str | None) -> None:
    """Make a site and its first regulator, and print a one-time link to choose a password."""
    config = Config(database, public_url)
    with _open(database, create=True) as site:
        is_new = not site.accounts.users()
        require(is_new, "this site has users already: `site reset NAME` gives one a new link")
        user, secret = site.accounts.invite(name, "regulator", None, ACTOR)
    _say_link(user.name, secret, config)


@command.command()
@click.argument("name")
@database_option
@public_url_option
def reset(name: str, database: str, public_url: str | None) -> None:
    """Give a locked-out user a new link. Their password, codes, sessions and tokens end."""
    config = Config(database, public_url)
    with _open(database) as site:
        user = site.accounts.named(name)
        if user.disabled:
            site.accounts.set_disabled(user.id, False, ACTOR)
        _, secret = site.accounts.reset(user.id, ACTOR)
    _say_link(user.name, secret, config)


@command.command("list")
@database_option
def list_auctions(database: str) -> None:
    """List the site's auctions, with the numbers that `export` takes."""
    with _open(database) as site:
        rows = [(str(a.id), a.name, a.status, a.stage, a.length) for a in site.auctions.listed()]
    output.print_table(("Number", "Auction", "Status", "Stage", "Events"), rows, text_columns=3)


@command.command()
@click.argument("auction", type=click.IntRange(1, 2**31 - 1))
@click.argument("file")
@click.option("--key", metavar="FILE", help="Also write its private key, to move it elsewhere.")
@database_option
def export(auction: int, file: str, key: str | None, database: str) -> None:
    """Write the record of auction number AUCTION to FILE, once its bidding has ended."""
    text.check_writable(file)
    with _open(database) as site:
        text.write_bytes(file, site.records.export_as(ACTOR, auction))
        output.say(f"Wrote {file}. It holds every bid.")
        if key is not None:
            _write_secret(key, site.records.export_key(ACTOR, auction))
            output.say(f"Wrote {key}. Whoever has it can sign for this auction.")


@command.command("import")
@click.argument("file")
@click.option("--key", metavar="FILE", help="From `export --key`, so that the auction can go on.")
@database_option
def import_record(file: str, key: str | None, database: str) -> None:
    """Add the auction in a record to the site, which is made if there is none."""
    data = text.read_bytes(file, MAX_RECORD_BYTES)
    private_key = None if key is None else text.read_bytes(key, 2**20).decode("latin-1").strip()
    with _open(database, create=True) as site:
        try:
            auction_id = site.records.import_record(data, ACTOR, private_key)
        except InputError as error:
            raise error.within(file) from None
    output.say(f"Imported as auction {auction_id}.")
