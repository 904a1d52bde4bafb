import io

import pytest

from tests.airports.builders import leg, ssim
from tests.site.regulator_desk import Regulator

JSON = {"Accept": "application/json"}
LIST = b"flight,from,Klo,<b>Paiva</b>\nQQ1,BOS,21:05,2027-06-01\nQQ2,ORD,22:05,2027-06-15\n"
NAMED = {"column C": "time", "column D": "date", "times": "UTC"}


def previewed(client, data, **fields):
    form = {"file": (io.BytesIO(data), "s.csv"), **fields}
    return client.post("/schedule-columns", data=form, headers=JSON)


@pytest.fixture
def airline(harness):
    harness.user("x", "airline", "X")
    return harness.client("x")


def test_a_preview_shows_each_column_and_follows_the_users_choices(airline):
    unnamed = previewed(airline, LIST).json["html"]
    assert "no column for time" in unnamed and "21:05 · 22:05" in unnamed
    assert "&lt;b&gt;Paiva" in unnamed and "<b>" not in unnamed
    named = previewed(airline, LIST, **NAMED).json["html"]
    assert "cannot be read" not in named and "UTC, turned into local time" in named
    assert "read as SSIM" in previewed(airline, ssim(leg())).json["html"]


def test_a_preview_refuses_what_it_cannot_use(harness, airline):
    assert "is not one of" in previewed(airline, LIST, **{"column C": "hour"}).json["html"]
    assert "no encoding" in previewed(airline, LIST, encoding="rot13").json["html"]
    assert previewed(airline, LIST, times="soon").status_code == 422
    assert previewed(harness.client(), LIST).status_code in (302, 401)


def test_a_day_is_read_as_the_user_said_and_its_page_says_how(harness):
    form = {"airport": "lga", "day": "2027-06-01", "schedule_file": (io.BytesIO(LIST), "s.csv")}
    page = Regulator(harness).post("/analysis/schedules", form | NAMED)
    assert "17:05" in page.text and "18:05" not in page.text
    assert "How the columns were read" in page.text and "Date of the flight" in page.text
