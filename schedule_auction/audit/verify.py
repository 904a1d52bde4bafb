"""Check a record: its chain, any receipts, and then the auction itself."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from schedule_auction.audit import record, shapes
from schedule_auction.audit.chain import Chain, canonical, read_chain, read_hash
from schedule_auction.audit.conduct import Conduct
from schedule_auction.audit.receipts import check_receipt, read_receipt
from schedule_auction.audit.signatures import check_signed
from schedule_auction.audit.verdict import (
    CHECKS,
    Check,
    Failure,
    Finding,
    Subject,
    Tally,
    Verdict,
    WrongError,
    expect,
)
from schedule_auction.errors import InputError

_EVENTS_IN_A_NOTE = 10


@contextmanager
def _at_event(number: int, lead_in: str = "") -> Iterator[None]:
    try:
        yield
    except WrongError as error:
        raise WrongError(error.check, lead_in + error.cause, number) from None


def _probes(chain: Chain) -> dict[int, list[tuple[int, shapes.Package]]]:
    """The logged probes, with their line numbers, by the event that they follow."""
    if not isinstance(chain.log, list):
        raise WrongError("probes", "the log is not a list")
    probes = defaultdict(list)
    for number, item in enumerate(chain.log, start=1):
        line = record.parse(record.LogLine, canonical(item), "probes", f"log line {number}")
        if line.package is not None:
            cause = f"log line {number} follows an event that the record does not hold"
            expect(1 <= line.after <= len(chain.hashes), "probes", cause)
            probes[line.after].append((number, line.package))
    return probes


def _returned_to(chain: Chain) -> set[int]:
    """Where rewinds go back to. A malformed one is reported when its turn comes."""
    kept = set()
    for content in (content for content in chain.contents if '"type":"rewound"' in content):
        with suppress(WrongError):
            event = record.parse(record.Link, content, "conduct", "it").event
            if isinstance(event, record.Rewound):
                kept.add(event.kept)
    return kept


def _check_auction(chain: Chain, tally: Tally) -> Conduct:
    probes, conduct = _probes(chain), None
    for number, content in enumerate(chain.contents, start=1):
        tally.progress(f"event {number:,} of {len(chain.contents):,}")
        with _at_event(number):
            link = record.parse(record.Link, content, "conduct", "it")
            if conduct is None:
                conduct = Conduct(link, _returned_to(chain), tally)
            else:
                conduct.follow(link)
        for line, package in probes.get(number, ()):
            tally.progress(f"event {number:,} of {len(chain.contents):,}, log line {line:,}")
            with _at_event(number, f"after it, in log line {line}, "):
                conduct.check_probe(package)
    assert conduct is not None
    return conduct


def _with_fate(finding: Finding, conduct: Conduct) -> Finding:
    fate = conduct.fate(finding.event)
    return finding if fate is None else replace(finding, fate=fate[0], reason=fate[1])


def _note_receipts(findings: Iterable[Finding], tally: Tally) -> None:
    for finding in findings:
        name = f"receipt {finding.hash[:12]} is in the record"
        became = "counted" if finding.fate == "counted" else f"was {finding.fate}"
        fate = f", and its bid {became}: {finding.reason}" if finding.fate else ""
        tally.note(name + fate, finding.event)


def _note(text: str, events: list[int]) -> str:
    shown = ", ".join(map(str, events[:_EVENTS_IN_A_NOTE]))
    more = len(events) - _EVENTS_IN_A_NOTE
    return f"{text} (event{'s' * (len(events) > 1)} {shown}{f' and {more:,} more' * (more > 0)})"


def verify(
    data: bytes,
    receipts: Iterable[bytes] = (),
    expected_hash: str | None = None,
    progress: Callable[[str], None] | None = None,
    *,
    public_key: str | None = None,
    unpublished: bool = False,
) -> Verdict:
    """Judge a record. `InputError` means that it is no record at all, or a receipt is none.

    `public_key` is the key that was published with the rules. `unpublished` accepts a record that
    ends with its result in review.
    """
    held = [read_receipt(receipt) for receipt in receipts]
    if expected_hash is not None and read_hash(expected_hash) is None:
        raise InputError("a record's hash is 64 hexadecimal digits")
    if public_key is not None and (public_key := read_hash(public_key)) is None:
        raise InputError("an auction's key is 64 hexadecimal digits")
    tally = Tally(progress or (lambda _: None))
    hashes: list[str] = []
    findings: list[Finding] = []
    failure = conduct = key = None
    subject: Subject = "record"
    try:
        chain = read_chain(data)
        hashes, subject = chain.hashes, "record" if chain.contents else "receipts"
        if not (chain.contents or held):
            raise InputError("this is only a chain of digests: give a receipt to check against it")
        tally.passed["chain"] = len(hashes)
        if expected_hash is not None:
            cause = "the record does not have the expected hash: it is not the one published"
            expect(read_hash(expected_hash) == hashes[-1], "hash", cause)
            tally.passed["hash"] += 1
        key = check_signed(chain, public_key, tally)
        for receipt in held:
            findings.append(check_receipt(chain, receipt, key))
            tally.passed.update(receipts=1, signatures=int(findings[-1].signed))
        if chain.contents:
            conduct = _check_auction(chain, tally)
            findings = [_with_fate(finding, conduct) for finding in findings]
            conduct.check_finished(unpublished=unpublished)
    except WrongError as error:
        failure = Failure(error.check, error.event, error.cause)
    except RecursionError:
        failure = Failure("chain", None, "the file is nested too deeply to be a record")
    _note_receipts(findings, tally)
    return Verdict(
        valid=failure is None,
        subject=subject,
        failure=failure,
        hash=hashes[-1] if hashes else None,
        events=len(hashes),
        checks=tuple(
            Check(name, text, count)
            for name, text in CHECKS.items()
            if (count := tally.passed[name])
        ),
        notes=tuple(_note(text, events) for text, events in tally.notes.items()),
        ending=conduct.ending if conduct else None,
        exact=conduct.is_exact if conduct else None,
        public_key=key,
        receipts=tuple(findings),
    )
