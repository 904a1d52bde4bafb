import pytest

from tests.site.harness import Harness
from tests.site.regulator_desk import Regulator


@pytest.fixture
def open_site(tmp_path):
    """Makes harnesses and closes them. Two on one database stand for two processes."""
    opened = []

    def make(database=None, **config):
        opened.append(Harness(tmp_path, database, **config))
        return opened[-1]

    yield make
    for harness in opened:
        harness.close()


@pytest.fixture
def harness(open_site):
    return open_site()


@pytest.fixture
def desk(harness):
    return Regulator(harness)
