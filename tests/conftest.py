"""What every test shares: the databases, and savings on work that each new site would repeat."""

import gc
import os

import pytest
from werkzeug.routing import Rule

from benchmarks.servers import new_postgres
from tests.switches import missing
from webui.services import access


def pytest_collection_finish():
    """The imports stay to the end, so no collection of garbage need look through them."""
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def quick_sites():
    """Password hashes are cheap, and Werkzeug compiles each route once for all sites."""
    compile_builder, builders = Rule._compile_builder, {}

    def compile_once(rule, append_unknown=True):
        key = rule.rule, repr(rule.defaults), append_unknown
        if key not in builders:
            builders[key] = compile_builder(rule, append_unknown)
        return builders[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(access, "HASH_METHOD", "scrypt:1024:8:1")
        patch.setattr(Rule, "_compile_builder", compile_once)
        yield


@pytest.fixture
def postgres():
    """The URL of a new, empty PostgreSQL database."""
    given = os.environ.get("SCHEDULE_AUCTION_TEST_POSTGRES")
    if not given:
        missing("PostgreSQL is not tested: set SCHEDULE_AUCTION_TEST_POSTGRES to a server's URL")
    with new_postgres(given) as url:
        yield url


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, tmp_path):
    """A test that takes this runs on both."""
    is_sqlite = request.param == "sqlite"
    return str(tmp_path / "site.db") if is_sqlite else request.getfixturevalue("postgres")
