"""A regulator at the Flask client, who fills in the forms that the pages really draw."""

import html
import io
import re
from html.parser import HTMLParser

from werkzeug.datastructures import MultiDict

from schedule_auction.auction import commands, views
from schedule_auction.clearing.clear import Options, clear
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation.replay import example_book
from webui.planning.plans import Plan


class Page(HTMLParser):
    """`fields` is what a browser would post, and `marked` names the fields marked as faulty."""

    def __init__(self, answer):
        super().__init__()
        self.status, self.url = answer.status_code, answer.request.full_path.rstrip("?")
        self.fields, self.marked, self.links, self.posts_to = MultiDict(), [], [], []
        self._select = self._textarea = None
        self.markup = answer.text[answer.text.index("<main") :]
        self.text = " ".join(html.unescape(re.sub("<[^>]*>", " ", self.markup)).split())
        self.feed(self.markup)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if "aria-invalid" in given:
            self.marked.append(given["name"])
        if tag == "a":
            self.links.append(given["href"])
        elif tag == "form":
            self.posts_to.append(given.get("action", self.url))
        elif tag == "input" and given.get("type") != "file":
            if given.get("type") not in ("checkbox", "radio") or "checked" in given:
                self.fields.add(given["name"], given.get("value", ""))
        elif tag == "select":
            self._select = given["name"]
        elif tag == "option" and ("selected" in given or self._select not in self.fields):
            self.fields[self._select] = given["value"]
        elif tag == "textarea":
            self._textarea = given["name"]

    def handle_data(self, data):
        if self._textarea:
            self.fields[self._textarea] = data

    def handle_endtag(self, tag):
        self._textarea = None


class Regulator:
    def __init__(self, harness, name="regulator", role="regulator"):
        if name not in [user.name for user in harness.site.accounts.users()]:
            harness.user(name, role)
        self.harness, self.client = harness, harness.client(name)

    def get(self, url):
        return Page(self.client.get(url, follow_redirects=True))

    def post(self, url, data=None):
        return Page(self.client.post(url, data=data, follow_redirects=True))

    def submit(self, page, changes=None, **more):
        """Post the page's form as it was drawn, but for the changes. A list is several values."""
        data = page.fields.copy()
        for name, value in {**(changes or {}), **more}.items():
            data.setlist(name, value if isinstance(value, list) else [value])
        return self.post(page.url, data)

    def create(self, **fields):
        """Bytes are uploaded as a file."""
        data = {
            name: (io.BytesIO(value), "upload") if isinstance(value, bytes) else value
            for name, value in fields.items()
        }
        source = "book" if {"book", "book_file"} & fields.keys() else "airport"
        return self.post("/regulator/new", {"source": source, **data})

    def edit(self, setup, section, changes=None, **more):
        return self.submit(self.get(f"{setup.url}/{section}"), changes, **more)

    def plan(self, setup):
        return Plan.of_content(self.harness.site.setups.read(number_in(setup.url)).content)

    def freeze(self, setup):
        console = self.submit(self.get(setup.url), checked=["slots", "airlines", "terms"])
        assert "/auctions/" in console.url, console.text
        return number_in(console.url)

    def ask(self, auction_id, action):
        return self.get(f"/regulator/auctions/{auction_id}/do/{action}")

    def confirm(self, page):
        return self.submit(page, step="confirm")

    def review(self, auction_id, action, **typed):
        return self.submit(self.ask(auction_id, action), typed, step="check")

    def do(self, auction_id, action, **typed):
        done = self.confirm(self.review(auction_id, action, **typed))
        assert done.status == 200, done.text
        return done

    def read(self, auction_id, path=""):
        page = self.get(home(auction_id) + path)
        assert page.status == 200, page.text
        return page.text


def number_in(url):
    return int(re.search(r"/([0-9]+)", url)[1])


def home(auction_id):
    return f"/regulator/auctions/{auction_id}"


def in_round(number, stage=1):
    return lambda state: (state.stage, state.round, state.status) == (stage, number, "open")


def has_status(status):
    return lambda state: state.status == status


def play(harness, auction_id, until, proxies=None):
    """Move the ten-slot example on, behind the pages, until its state satisfies `until`."""
    book = example_book()
    while not until(state := harness.state(auction_id)):
        if state.status == "waiting":
            command = commands.Open(state.period)
        elif state.status == "closing":
            command = harness.site.auctions.current(auction_id).list_turns()
        elif state.status == "clearing":
            options = Options(gap=state.ordered_gap or 0)
            outcome = clear(state.sealed_book(), state.rules.payment_rule, options)
            command = commands.RecordOutcome(outcome, len(state.remedies))
        elif state.status == "review":
            command = commands.Publish()
        elif state.stage == 1 and not proxies:
            due = views.awaited(state) if state.round == 1 else ()
            tables = (commands.SubmitTable(a, state.period, book.tables[a]) for a in due)
            command = next(tables, commands.Close(state.period))
        else:
            auction = harness.site.auctions.current(auction_id)
            moves = (proxy.command(auction) for proxy in (proxies or proxies_of(book)).values())
            command = next(filter(None, moves), commands.Close(state.period))
        harness.send(auction_id, command)
