"""The fault run's users, who send an unanswered call again until it is answered."""

import json
import random
import secrets
import threading
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from benchmarks.servers import Answer, Client, as_flights, wait_for
from schedule_auction.audit.verify import verify
from schedule_auction.model.book import Slot
from schedule_auction.model.rules import Airline, Rules

RULES = Rules(
    "Fault run",
    tuple(Slot(f"{hour}:00", capacity=2) for hour in range(10, 20)),
    tuple(Airline(f"A{number}") for number in range(1, 16)),
    increment=5,
    seed="fault run",
    most_list_rounds=100,
)
_BIDS = ("table_submitted", "package_accepted", "turn_passed", "list_submitted", "sealed_submitted")
_BIDDING = ("waiting", "open", "closing")
_TABLES_A_ROUND = 60
_IDLE_SECONDS = 0.1
_RETRY_SECONDS = 0.03


@dataclass
class Run:
    """What the users saw. `recovered` counts bids that were stored, but whose answer was lost."""

    kills: int = 0
    kills_in_a_close: int = 0
    blocks: int = 0
    # Those that passed while the site was down, or its writes were blocked.
    deadlines_in_outages: list[datetime] = field(default_factory=list)
    # Planners raise every entry that they want in every round, so only an outage can lock one.
    locked: set[tuple[str, str, str]] = field(default_factory=set)
    receipts: list[dict[str, Any]] = field(default_factory=list)
    announcements: list[str] = field(default_factory=list)
    refused: int = 0
    recovered: int = 0
    record: bytes = b""
    # The stage that the regulator is to reach, or 4 for the published result.
    wanted_stage: int = 1
    opened_stage: int = 0
    # By period, how many receipts each airline has.
    bids: defaultdict[int, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    ended: threading.Event = field(default_factory=threading.Event)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def faults(self) -> list[str]:
        links = json.loads(self.record)["events"]
        stored = {link["hash"]: link for link in links if link["event"]["type"] in _BIDS}
        issued = Counter(receipt["hash"] for receipt in self.receipts)
        lost = [
            receipt["number"]
            for receipt in self.receipts
            if {**stored.get(receipt["hash"], {}), "signature": receipt["signature"]} != receipt
        ]
        outages = [
            (datetime.fromisoformat(link["event"]["began"]), datetime.fromisoformat(link["at"]))
            for link in links
            if link["event"]["type"] == "outage_ended"
        ]
        unrecorded = [
            str(deadline)
            for deadline in self.deadlines_in_outages
            if not any(began <= deadline <= ended for began, ended in outages)
        ]
        unasked = [link["number"] for link in stored.values() if link["hash"] not in issued]
        announced = [link["event"]["text"] for link in links if "text" in link["event"]]
        verdict = verify(self.record, [json.dumps(receipt).encode() for receipt in self.receipts])
        found = {
            f"receipts that the record lacks: {lost}": lost,
            f"bids that count twice, or in spite of a refusal: {unasked}": unasked,
            f"entries that an outage locked: {sorted(self.locked)}": self.locked,
            f"deadlines in an outage that the record lacks: {unrecorded}": unrecorded,
            "two bids got one receipt": len(issued) < len(self.receipts),
            "an announcement is lost or repeated": announced != self.announcements,
            f"the record does not verify: {verdict.failure}": not verdict.valid,
        }
        return [fault for fault, is_there in found.items() if is_there]


class _EndedError(Exception):
    """The run ended while a user was still waiting."""


class _User:
    def __init__(self, run: Run, client: Client) -> None:
        self.run, self.client = run, client
        self.last_tried = datetime.now(UTC)

    def insist(self, method: str, path: str, body: object = None) -> Answer:
        key = secrets.token_hex(8)

        def attempt() -> Answer | None:
            if self.run.ended.is_set():
                raise _EndedError
            self.last_tried = datetime.now(UTC)
            try:
                answer = self.client.call(method, path, body, key)
            except ConnectionError:
                return None
            return None if answer.status in (429, 503) else answer

        answer = wait_for(f"an answer to {path}", attempt, _RETRY_SECONDS)
        if answer.status not in (200, 409):
            raise RuntimeError(f"{path} gave {answer.status}: {answer.data[:300]!r}")
        return answer


class Planner(_User):
    def __init__(self, run: Run, client: Client, airline: str, chance: random.Random) -> None:
        super().__init__(run, client)
        self._airline, self._chance = airline, chance
        self._wanted = {f"F{n}": chance.sample(list(RULES.slot), 3) for n in range(1, 4)}

    def work(self) -> None:
        moves = {
            "submit_table": self._table,
            "take_turn": self._turn,
            "submit_list": self._list,
            "submit_sealed": self._seal,
        }
        while (status := self.insist("GET", "/status").json)["status"] in _BIDDING:
            if status["cannot_bid"]:
                self._lock_out(self._wanted)
            if move := moves.get(status["task"]):
                move(status)
            else:
                time.sleep(_IDLE_SECONDS)

    def _bid(self, path: str, status: Any, **body: object) -> None:
        answer = self.insist("POST", path, {"period": status["period"], **body})
        with self.run.lock:
            if answer.status != 200:
                self.run.refused += 1
                return
            self.run.receipts.append(receipt := answer.json["receipt"])
            self.run.bids[status["period"]][self._airline] += 1
            self.run.recovered += datetime.fromisoformat(receipt["at"]) < self.last_tried

    def _lock_out(self, entries: dict[str, list[str]]) -> None:
        with self.run.lock:
            self.run.locked |= {(self._airline, f, s) for f in entries for s in entries[f]}

    def _table(self, status: Any) -> None:
        seen = self.insist("GET", "/airline").json
        if seen["public"]["period"] != status["period"] or seen["task"] != "submit_table":
            return
        view = seen["table"]
        table = {f["id"]: {s: int(a) for s, a in f["bids"].items()} for f in view["entries"]}
        for flight, slots in self._wanted.items():
            column = table.setdefault(flight, {})
            unlocked = view["unlocked"].get(flight, view["unlocked_for_new_flights"])
            self._lock_out({flight: [slot for slot in slots if slot not in unlocked]})
            for slot in filter(unlocked.__contains__, slots):
                floor = max(column.get(slot, 0), int(view["keep_alive"].get(slot, 0)))
                column[slot] = floor + self._chance.randint(1, 50)
        self._bid("/table", status, version=status["versions"]["table"], table=as_flights(table))

    def _priced_package(self) -> tuple[dict[str, str], Any]:
        flights = self._chance.sample(list(self._wanted), 2)
        slots = {flight: self._chance.choice(self._wanted[flight]) for flight in flights}
        answer = self.insist("POST", "/prices", {"packages": [{"slots": slots}]})
        return slots, answer.json["prices"][0] if answer.status == 200 else {}

    def _turn(self, status: Any) -> None:
        slots, priced = self._priced_package()
        if priced.get("price") and not priced["held"] and self._chance.random() < 0.8:
            self._bid("/turn/accept", status, package={"slots": slots, "amount": priced["price"]})
        else:
            self._bid("/turn/pass", status)

    def _list(self, status: Any) -> None:
        slots, priced = self._priced_package()
        packages = []
        if priced.get("price") and not priced["held"]:
            limit = int(priced["price"]) + self._chance.randint(0, 50)
            packages.append({"slots": slots, "amount": str(limit)})
        self._bid("/list", status, version=status["versions"]["packages"], packages=packages)

    def _seal(self, status: Any) -> None:
        slots, priced = self._priced_package()
        amount = priced.get("cap") or priced.get("least")
        packages = [{"slots": slots, "amount": amount}] if amount and int(amount) > 0 else []
        self._bid("/sealed", status, version=status["versions"]["sealed"], packages=packages)


class Regulator(_User):
    """Closes each round in the midst of the bidding once all have bid, and announces each kill."""

    def _may_close(self, now: Any) -> bool:
        with self.run.lock:
            bids = self.run.bids[now["period"]].copy()
        is_behind = now["stage"] < self.run.wanted_stage
        if now["status"] != "open" or len(bids) < len(RULES.airlines):
            return False
        return (
            is_behind
            or now["stage"] == 2
            or (now["stage"] == 1 and bids.total() >= _TABLES_A_ROUND)
        )

    def work(self) -> None:
        run = self.run
        while (now := self.insist("GET", "").json)["status"] != "published":
            stage, period = now["stage"], {"period": now["period"]}
            is_behind = stage < run.wanted_stage
            if now["paused"] is not None:
                self.insist("POST", "/resume", {})
            elif len(run.announcements) < run.kills:
                text = f"Notice {len(run.announcements) + 1}"
                self.insist("POST", "/announcements", {"text": text})
                run.announcements.append(text)
            elif (
                is_behind
                and stage < 3
                and not (now["is_final_round"] or now["next_round_is_final"])
            ):
                self.insist("POST", "/final-round", {})
            elif now["status"] == "waiting":
                self.insist("POST", "/open", period)
                run.opened_stage = stage
            elif now["status"] == "review":
                self.insist("POST", "/publish", {})
            elif self._may_close(now):
                self.insist("POST", "/close", period)
            else:
                time.sleep(_IDLE_SECONDS)
        run.record = self.insist("GET", "/record").data
