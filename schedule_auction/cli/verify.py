"""`schedule-auction verify`"""

import click

from schedule_auction.audit.chain import MAX_RECORD_BYTES, read_hash
from schedule_auction.audit.receipts import read_receipt
from schedule_auction.audit.verdict import Verdict
from schedule_auction.audit.verify import verify
from schedule_auction.cli.output import json_option, print_json, print_table, progress, say
from schedule_auction.errors import InputError
from schedule_auction.formats.text import read_bytes

_FAILED = 1


def _receipt(source: str) -> bytes:
    data = source.encode() if read_hash(source) else read_bytes(source)
    try:
        read_receipt(data)
    except InputError as error:
        raise error.within(source) from None
    return data


def _conclusion(verdict: Verdict) -> str:
    inexact = " Its result is NOT EXACT, but within its stated bounds." * (verdict.exact is False)
    if verdict.failure and verdict.ending == "review":
        return (
            f"NOT PUBLISHED: the record is right as far as its result in review.{inexact} "
            "If it was exported before publication, verify it with --unpublished."
        )
    if verdict.failure:
        return f"NOT VALID: {verdict.failure}."
    if verdict.subject == "receipts":
        return (
            "The receipts are valid. Checking the auction itself, and whether a bid counted, "
            "takes the whole record."
        )
    if verdict.ending == "abandoned":
        return "The record is valid. The auction was abandoned, and has no result."
    if verdict.ending == "review":
        return f"The record is valid as far as its result, which is not published yet.{inexact}"
    return f"The record is valid.{inexact}"


def _show(verdict: Verdict) -> None:
    if verdict.checks:
        rows = ((check.description, check.count) for check in verdict.checks)
        print_table(["Checked", "Passed"], rows)
        say()
    for note in verdict.notes:
        say(f"Note: {note}.")
    if verdict.hash:
        say(f"Record hash: {verdict.hash}")
    if verdict.public_key:
        say(f"Signed with the key: {verdict.public_key}")
        if not any(check.name == "key" for check in verdict.checks):
            say("Anyone can make a key. Give --key to require the one published with the rules.")
    click.echo(_conclusion(verdict))


@click.command()
@click.argument("record")
@click.option(
    "--receipt",
    "receipts",
    multiple=True,
    metavar="FILE",
    help="A receipt that must be in the record: its file, the API's answer to the bid, or its "
    "hash. May be repeated.",
)
@click.option("--hash", "expected", metavar="HASH", help="The hash published for the record.")
@click.option("--key", metavar="KEY", help="The public key published with the rules.")
@click.option("--unpublished", is_flag=True, help="Accept a record whose result is in review.")
@json_option
def command(
    record: str,
    receipts: tuple[str, ...],
    expected: str | None,
    key: str | None,
    unpublished: bool,
    as_json: bool,
) -> None:
    """Check RECORD's hash chain, and then every bid, price, award and payment in it.

    It shares no code with the engine that ran the auction. It exits 1 at the first wrong event.
    To check only receipts, RECORD may be the chain of digests that the site gives to airlines.
    """
    if expected is not None and read_hash(expected) is None:
        raise click.BadParameter("a hash is 64 hexadecimal digits", param_hint="--hash")
    if key is not None and read_hash(key) is None:
        raise click.BadParameter("a key is 64 hexadecimal digits", param_hint="--key")
    held = [_receipt(source) for source in receipts]
    data = read_bytes(record, MAX_RECORD_BYTES)
    try:
        with progress() as tell:
            verdict = verify(data, held, expected, tell, public_key=key, unpublished=unpublished)
    except InputError as error:
        raise error.within(record) from None
    if as_json:
        print_json(verdict)
        if verdict.failure:
            click.echo(f"not valid: {verdict.failure}", err=True)
    else:
        _show(verdict)
    if not verdict.valid:
        raise SystemExit(_FAILED)
