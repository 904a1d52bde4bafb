"""Joining several matrices: XOR of OR, and premiums (Day 2004, §6.3.5)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from schedule_auction.errors import InputError, raise_problems
from schedule_auction.model.book import Matrix, Premium
from schedule_auction.model.checks import premium_problems, repeat_problems


def named(name: str, matrix: Matrix) -> Matrix:
    """The same bid with an id, by which a premium can need it."""
    if not isinstance(matrix, Matrix):
        raise InputError("named takes a name, and then one matrix from a helper")
    return replace(matrix, id=name)


def either(*clauses: Matrix | Sequence[Matrix], group: str = "either") -> list[Matrix]:
    """One of the clauses wins at most, and the matrices within a clause combine.

    A bidder that makes two such choices gives each its own `group`.
    """
    lists = [list(clause) if isinstance(clause, Iterable) else [clause] for clause in clauses]
    if not all(isinstance(matrix, Matrix) for clause in lists for matrix in clause):
        raise InputError("each clause of either is a matrix from a helper, or a list of them")
    if len(lists) < 2 or not all(lists):
        raise InputError("either needs two or more clauses, each with at least one matrix")
    if any(matrix.group is not None for clause in lists for matrix in clause):
        raise InputError("a matrix can be in only one group, so either cannot be nested")
    return [
        replace(matrix, group=group, clause=str(number))
        for number, clause in enumerate(lists, start=1)
        for matrix in clause
    ]


def premium(amount: int, needs: Sequence[tuple[int, Matrix]]) -> Premium:
    """`amount` more when each of these named matrices wins at least its count of slots."""
    for need in needs:
        match need:
            case (_, Matrix()):
                pass
            case _:
                raise InputError("a premium needs a list of pairs, each a count and then a matrix")
    counts = {matrix.id: count for count, matrix in needs if matrix.id is not None}
    raise_problems(repeat_problems("premium", "matrix", (matrix.id for _, matrix in needs)))
    if len(counts) < len(needs):
        raise InputError("a premium knows its matrices by id: give each one with `named`")
    bid = Premium(amount, counts)
    raise_problems(premium_problems("premium", {matrix.id: matrix for _, matrix in needs}, bid))
    return bid
