import csv
import io
import json
import re
import threading
from decimal import Decimal

import pytest

from airports.bundled import airport_file
from airports.study import study
from airports.variants import variants
from schedule_auction.clearing.options import Options
from schedule_auction.formats.book_json import book_to_json
from schedule_auction.formats.books import parse_book, read_example
from tests.site.regulator_desk import Page, Regulator, number_in, play
from webui.background.analyses import run_comparison, run_study
from webui.background.runner import Runner

FLIGHTS = (
    b"airline,flight,origin,time\nX,1,BOS,13:05\nX,2,DCA,13:20\nY,7,ORD,13:10\nY,9,ORD,09:00\n"
)


@pytest.fixture
def regulator(harness):
    return Regulator(harness)


def file(data, name="upload"):
    return io.BytesIO(data), name


def finish(regulator, page):
    """Do the waiting job in this process, which is quicker than starting a worker."""
    jobs = regulator.harness.site.jobs
    job = jobs.claim(clearing=False)
    run = {"study": run_study, "comparison": run_comparison}[job.kind]
    jobs.report(job, status="done", result=json.dumps(run(jobs.request(job.id), None, Options())))
    return regulator.get(page.url)


def rows_at(regulator, url):
    return list(csv.reader(io.StringIO(regulator.client.get(url).data.decode("utf-8-sig"))))


def read_flights(regulator, airport="ten-slot"):
    return regulator.post(
        "/analysis/schedules", {"airport": airport, "schedule_file": file(FLIGHTS)}
    )


def compare(regulator, **fields):
    return finish(regulator, regulator.post("/analysis/comparisons", fields))


def test_each_bundled_airport_shows_its_chart_and_sources(regulator):
    links = [link for link in regulator.get("/analysis/airports").links if "/airports/" in link]
    pages = {link.rpartition("/")[2]: regulator.get(link) for link in links}
    assert list(pages) == ["dca", "lga", "syd", "ten-slot", "dca-pairs", "lga-pairs", "syd-pairs"]
    assert all("Arrivals in each" in page.text for page in pages.values())
    assert "Real: the FAA allows 71 slots" in pages["lga"].text
    assert "Rights on sale 10 " in pages["ten-slot"].text
    assert regulator.client.get("/analysis/airports/lga/file").data == airport_file("lga")
    assert regulator.get("/analysis/airports/jfk").status == 404


def test_historic_slots_that_break_a_limit_are_refused_by_window(regulator):
    toml = airport_file("ten-slot") + b'\n[historic]\nX = { "13:15" = 2 }\n'
    page = regulator.post("/analysis/airports", {"airport_file": file(toml)})
    assert (page.status, page.marked) == (422, ["airport_file"])
    assert "13:15" in page.text and "1 in any 15 minutes" in page.text
    assert regulator.harness.site.datasets.listed("airport") == []


def test_an_airport_file_and_a_schedule_become_a_book_and_auctions(regulator):
    toml = re.sub(rb'name = ".*"', b'name = "<b>Field</b>"', airport_file("ten-slot"), count=1)
    airport = regulator.post("/analysis/airports", {"airport_file": file(toml)})
    assert "<b>Field</b>" in airport.text and "<b>Field" not in airport.markup
    day = read_flights(regulator, number_in(airport.url))
    assert "Arrivals 4 Airlines 2 Outside the hours 1" in day.text
    assert "13:00 2 1 13:15 1 1 13:30 0 1" in day.text

    # What was made from an airport outlives it.
    regulator.post(f"/analysis/jobs/{number_in(airport.url)}/delete")
    assert regulator.get(airport.url).status == 404
    real = regulator.plan(regulator.post(f"{day.url}/auction"))
    assert not real.mock and list(real.rules.airline) == ["X", "Y"]
    assert real.airport.name == "<b>Field</b>"

    page = regulator.submit(day, seat_value="2", seed="5")
    assert "Some flights have no bids" in page.text
    book = parse_book(regulator.client.get(f"{page.url}/file").data)
    assert (book.seed, [len(table) for table in book.tables.values()]) == ("5", [2, 1])
    assert all(240 <= max(column.values()) <= 360 for column in book.tables["X"].values())
    mock = regulator.plan(regulator.post(f"{page.url}/auction"))
    assert parse_book(mock.values.encode()).tables == book.tables and mock.proxied == ("X", "Y")
    assert "Winners 2" in compare(regulator, book=number_in(page.url)).text


def test_a_schedule_may_be_larger_than_other_requests(regulator):
    padding = (b"Z,1,BOS,13:05,ORD," + b"x" * 4000 + b"\n") * 4500
    data = b"airline,flight,origin,time,destination,remark\n" + padding + b"X,1,BOS,18:05,LGA,\n"
    page = regulator.post("/analysis/schedules", {"airport": "lga", "schedule_file": file(data)})
    assert "Arrivals 1 Airlines 1" in page.text
    assert regulator.post("/analysis/airports", {"airport_file": file(data)}).status == 413


def test_a_refused_form_marks_its_field(regulator):
    for url, fields, marked, message in [
        ("airports", {}, "airport_file", "Choose a file"),
        ("schedules", {"airport": "lga"}, "schedule_file", "a file or the sample"),
        ("schedules", {"airport": "77", "sample": "on"}, "airport", "no such"),
        ("schedules", {"airport": "syd", "sample": "on"}, "schedule_file", "no arrivals at SYD"),
        ("schedules", {"airport": "lga", "sample": "on", "day": "soon"}, "day", "a date such as"),
        ("comparisons", {"book": "../etc"}, "book", "no example"),
        ("comparisons", {"book_file": b"{"}, "book_file", "not valid JSON"),
        ("studies", {"book": "parkes-4"}, "book", "bundles or matrices"),
        ("studies", {"increment": "5\n0"}, "increment", "above zero"),
        ("studies", {"reserve": "100, 200"}, "reserve", "100, 200"),
        ("studies", {"cap": "-1"}, "cap", "not a whole number"),
        ("studies", {"set_aside": "1", "open_to": "Q"}, "open_to", "no bidder 'Q'"),
        ("studies", {"open_to": "V"}, "set_aside", "how many rights"),
        ("studies", {"seeds": "0"}, "seeds", "at least one seed"),
        ("studies", {"seeds": "600", "cap": "2"}, "seeds", "1,000"),
    ]:
        given = {name: file(v) if isinstance(v, bytes) else v for name, v in fields.items()}
        page = regulator.post(f"/analysis/{url}", {"book": "ten-slot", "seeds": "1", **given})
        assert (page.status, page.marked) == (422, [marked]), fields
        assert message in page.text


def test_a_refused_study_asks_for_its_file_again(regulator):
    book = file(book_to_json(read_example("reserve")).encode())
    page = regulator.post("/analysis/studies", {"book_file": book, "seeds": "0"})
    assert re.search('<input[^>]*name="book_file"[^>]*required', page.markup)


def test_a_study_gives_the_librarys_runs(regulator):
    form = regulator.get("/analysis/studies?book=reserve")
    waiting = regulator.submit(form, seeds="2", reserve="1,000\r\n\r\n3", format="lists")
    assert "Waiting its turn" in waiting.text
    assert regulator.get(f"{waiting.url}/runs.csv").status == 404
    assert "Lists, reserve 1,000" in finish(regulator, waiting).text
    tried = variants(reserves=[Decimal(1000), Decimal(3)], formats=["lists"])
    expected = [
        [str(result.variant), run.seed, str(run.revenue), str(run.rounds), str(run.concentration)]
        for result in study(read_example("reserve"), tried, 2)
        for run in result.runs
    ]
    headings, *rows = rows_at(regulator, f"{waiting.url}/runs.csv")
    shown = [headings.index(name) for name in ("Rules", "Seed", "Revenue", "Rounds", "HHI")]
    assert [[row[column] for column in shown] for row in rows] == expected


def test_a_study_shows_its_progress_and_can_be_cancelled_and_run_again(regulator):
    page, jobs = regulator.submit(regulator.get("/analysis/studies")), regulator.harness.site.jobs
    controls = f"/analysis/jobs/{number_in(page.url)}"
    queued = regulator.client.get(f"{controls}/status").json["revision"]
    jobs.report(jobs.claim(clearing=False), progress="auction 2 of 3: Stage I, round 4")
    assert regulator.client.get(f"{controls}/status").json["revision"] != queued
    assert 'value="1" max="3"' in regulator.get(page.url).markup
    assert "The study was cancelled" in regulator.post(f"{controls}/cancel").text
    assert "Waiting its turn" in regulator.post(f"{controls}/retry").text


def test_a_comparison_has_the_papers_payments(regulator):
    page = compare(regulator, book="three-items")
    assert "VCG revenue 30.00 Outside the core" in page.text and "<polygon" not in page.markup
    columns = {
        c[0]: c[1:] for c in zip(*rows_at(regulator, f"{page.url}/payments.csv"), strict=True)
    }
    assert columns["equitable"] == ("16", "12", "10", "38", "6.324555", "6", "yes", "no", "no")
    assert columns["vcg"] == ("10", "10", "10", "30", "0", "0", "no", "no", "no")


def test_two_winners_have_their_core_drawn_with_a_point_for_each_outcome(regulator):
    cats = b"goods 2\nbids 3\n0 10 0 #\n1 8 1 #\n2 12 0 1 #\n"
    page = compare(regulator, book_file=file(cats))
    corners = re.search('points="([^"]+)"', page.markup)[1].split()
    # The core is the triangle (4, 8), (10, 2), (10, 8), and VCG is the fourth corner of its box.
    assert set(corners) == {"0.10000,30.0", "0.90000,270.0", "0.90000,30.0"}
    assert '<circle class="chart-point chart-limit" cx="10.000%" cy="270.0"' in page.markup
    assert re.search('cx="50.000%" cy="150.0" r="5"><title>[^<]*equitable', page.markup)


def test_a_book_in_which_nothing_wins_says_so(regulator):
    book = b'{"slots": [{"id": "A"}], "bidders": [{"id": "1"}]}'
    assert "No bid wins" in compare(regulator, book_file=file(book)).text


def test_an_auction_is_compared_once_by_a_worker_when_its_bidding_has_ended(harness, regulator):
    auction_id = harness.auction()
    url = f"/analysis/auctions/{auction_id}/compare"
    play(harness, auction_id, lambda state: (state.stage, state.status) == (3, "open"))
    assert "Bidding has not ended" in regulator.get(url).text
    assert regulator.post(url).status == 409
    play(harness, auction_id, lambda state: state.status == "review")
    assert url in regulator.get(f"/regulator/auctions/{auction_id}/result").links
    assert url in regulator.get("/analysis/comparisons").links
    assert regulator.post(url).url == regulator.post(url).url
    Runner(harness.site, threading.Event(), clearing=False).step()
    text = regulator.get(url).text
    assert "Total 1,206" in text and "Least core revenue 1,072" in text
    assert "equitable This auction's rule" in text

    clearing = harness.site.jobs.clearing(auction_id)
    assert regulator.post(f"/analysis/jobs/{clearing.id}/cancel").status == 404


def test_an_observer_only_reads_and_an_airline_gets_nothing(harness, regulator):
    day = read_flights(regulator)
    made = {
        "airports": regulator.post(
            "/analysis/airports", {"airport_file": file(airport_file("dca"))}
        ),
        "schedules": day,
        "books": regulator.submit(day),
        "studies": finish(
            regulator, regulator.post("/analysis/studies", {"book": "reserve", "seeds": 1})
        ),
        "comparisons": compare(regulator, book="parkes-4"),
    }
    ids = {name: number_in(page.url) for name, page in made.items()}
    ids |= {"jobs": ids["studies"], "auctions": harness.auction()}
    harness.user("x", "airline", "X")
    observer = Regulator(harness, "observer", "observer").client
    airline, stranger = harness.client("x"), harness.client()
    routes = [
        rule for rule in harness.app.url_map.iter_rules() if rule.rule.startswith("/analysis")
    ]
    assert len(routes) > 15
    for route in routes:
        url = re.sub(r"<any\((\w+).*?>", r"\1", route.rule)
        url = re.sub("<.*?>", str(ids[url.split("/")[2]]), url)
        for method in route.methods & {"GET", "POST"}:
            assert stranger.open(url, method=method).location.startswith("/sign-in"), url
            assert airline.open(url, method=method).status_code == 403, url
            answer = observer.open(url, method=method)
            assert answer.status_code == (200 if method == "GET" else 403), url
            if answer.mimetype == "text/html":
                assert Page(answer).posts_to == [], url
