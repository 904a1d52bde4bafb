"""How the environment widens a run of the tests."""

import os

import pytest

THOROUGH = os.environ.get("SCHEDULE_AUCTION_THOROUGH") == "1"


def missing(reason):
    """Skip a test for want of a program, unless no skips are allowed."""
    (pytest.fail if os.environ.get("SCHEDULE_AUCTION_NO_SKIPS") == "1" else pytest.skip)(reason)
