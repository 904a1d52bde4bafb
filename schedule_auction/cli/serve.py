"""`serve`: run the auction site."""

import logging
import signal
import tempfile
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import click
from click.core import ParameterSource

from schedule_auction.cli.options import workers_option
from schedule_auction.cli.site_options import DEFAULT_PORT, database_option, public_url_option
from schedule_auction.errors import InputError
from webui.config import LOOPBACK_HOSTS, Config


def _was_typed(option: str) -> bool:
    return click.get_current_context().get_parameter_source(option) == ParameterSource.COMMANDLINE


def _check_demo(host: str) -> None:
    if host not in LOOPBACK_HOSTS or _was_typed("public_url") or _was_typed("trusted_proxy"):
        raise InputError("the demo lets anyone take any seat, so it listens on loopback only")
    if _was_typed("database"):
        raise InputError("the demo has a throwaway database of its own: leave out --database")


@click.command("serve")
@click.option("--demo", is_flag=True, help="Two auctions to try, with no set-up. Keeps nothing.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    default=DEFAULT_PORT,
    show_default=True,
    help="0 takes any that is free.",
)
@database_option
@public_url_option
@click.option(
    "--trusted-proxy",
    metavar="ADDRESS",
    help="The TLS proxies whose X-Forwarded-For is believed: addresses, networks or names.",
)
@workers_option
def command(
    demo: bool,
    host: str,
    port: int,
    database: str,
    public_url: str | None,
    trusted_proxy: str | None,
    workers: int | None,
) -> None:
    """Run the auction site. /api/v1/openapi.json describes its API."""
    from webui.app import create_app
    from webui.logs import log_to_stderr
    from webui.server import serving
    from webui.site import Site

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        if demo:
            _check_demo(host)
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="schedule-auction-"))
            database, public_url = str(Path(folder) / "demo.db"), None
        elif host not in LOOPBACK_HOSTS and public_url is None:
            raise InputError("to listen beyond loopback, give the site's address as --public-url")
        config = Config(database, public_url, demo, workers)
        site = stack.enter_context(closing(Site(config, create=True)))
        if not demo and not site.accounts.users():
            click.echo("Nobody can sign in yet: run `schedule-auction site init`.", err=True)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        log_to_stderr(logging.WARNING if demo else logging.INFO)
        address = stack.enter_context(serving(create_app(site), host, port, trusted_proxy))
        click.echo(f"{'The demo' if demo else 'The site'} is at {address}  (Ctrl+C stops it)")
        while True:
            time.sleep(3600)
