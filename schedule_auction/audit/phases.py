"""Which event may come when. A phase reads after "while"."""

from schedule_auction.audit.verdict import expect

BREAK, ROUND = "no round is open in Stage I", "a round is open"
TURN_DUE, TURN = "a turn is about to open", "a turn is open"
ROOM_DUE = "room is to be made for a package"
LIST_DUE, LIST = "a list round is about to open", "a list round is open"
CLOSING = "a list round's turns are being taken"
SEALED_DUE, SEALED = "Stage III is about to open", "Stage III is open"
CLEARING, REVIEW = "the result is being computed", "the result awaits publication"
PUBLISHED, ABANDONED = "the result stands published", "the auction stands abandoned"

BIDDING = (ROUND, TURN, LIST, SEALED)
AFTER_BIDDING = (CLEARING, REVIEW)
_STAGE_TWO = (TURN_DUE, TURN, LIST_DUE, LIST, CLOSING)
PROBING = (*_STAGE_TWO, SEALED_DUE, SEALED)
_IN_ROUNDS = (BREAK, ROUND, *_STAGE_TWO)
_RUNNING = (BREAK, ROUND, *PROBING)
_NOT_OVER = (*_RUNNING, *AFTER_BIDDING)

# An event's type -> the phases in which it may come, and the phase after it if that differs.
_STEPS: dict[str, tuple[tuple[str, ...], str | None]] = {
    "auction_created": ((), None),
    "round_opened": ((BREAK,), ROUND),
    "table_submitted": ((ROUND,), None),
    "final_round_extended": ((ROUND,), None),
    "round_closed": ((ROUND,), BREAK),
    "turns_drawn": ((TURN_DUE,), None),
    "turn_opened": ((TURN_DUE,), TURN),
    "package_accepted": ((TURN,), ROOM_DUE),
    "room_made": ((ROOM_DUE,), TURN_DUE),
    "turn_passed": ((TURN,), TURN_DUE),
    "turn_skipped": ((TURN_DUE,), None),
    "turns_ended": ((TURN_DUE,), SEALED_DUE),
    "list_round_opened": ((LIST_DUE,), LIST),
    "list_submitted": ((LIST,), None),
    "list_round_closed": ((LIST,), CLOSING),
    "list_turns_taken": ((CLOSING,), LIST_DUE),
    "sealed_opened": ((SEALED_DUE,), SEALED),
    "sealed_submitted": ((SEALED,), None),
    "sealed_closed": ((SEALED,), CLEARING),
    "cleared": ((CLEARING,), REVIEW),
    "published": ((REVIEW,), PUBLISHED),
    "deadline_set": (_RUNNING, None),
    "paused": (_RUNNING, None),
    "resumed": (_RUNNING, None),
    "outage_ended": (_RUNNING, None),
    "timetable_changed": (_RUNNING, None),
    "increment_changed": (_IN_ROUNDS, None),
    "final_round_announced": (_IN_ROUNDS, None),
    "announced": (_NOT_OVER, None),
    "rewound": (_NOT_OVER, None),
    "excluded": (_NOT_OVER, None),
    "abandoned": (_NOT_OVER, ABANDONED),
    "limit_set": (_NOT_OVER, None),
    "gap_ordered": ((*_RUNNING, CLEARING), None),
}
_WHILE_PAUSED = {
    *("resumed", "announced", "timetable_changed", "increment_changed", "final_round_announced"),
    *("list_turns_taken", "rewound", "excluded", "abandoned", "limit_set", "gap_ordered"),
}


def phase_after(kind: str, phase: str, *, paused: bool) -> str:
    phases, after = _STEPS[kind]
    expect(phase in phases, "conduct", f"{kind} cannot come while {phase}")
    allowed = not paused or kind in _WHILE_PAUSED
    expect(allowed, "conduct", f"{kind} cannot come while the auction is paused")
    return after or phase
