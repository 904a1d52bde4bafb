"""Simulate one book of true values over several seeds and rules, and compare the results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import fmean

from airports.variants import Variant, under
from schedule_auction.clearing.clear import winners_only
from schedule_auction.clearing.options import Options
from schedule_auction.errors import InputError, raise_problems
from schedule_auction.model import checks
from schedule_auction.model.book import Book
from schedule_auction.model.money import invoice
from schedule_auction.simulation.play import Simulation, simulate

MAX_RUNS = 1_000


@dataclass(frozen=True)
class Run:
    """One auction. Shares are from 0 to 1; `revenue` is the total of the invoices.

    `efficiency` is against the best result under the same rules. `value_share` is against the best
    with no reserves and no set-asides, and the book's own flights, so it shows what a rule costs.
    `concentration` is the Herfindahl-Hirschman index of the rights sold, up to 10,000.
    """

    seed: str
    efficiency: float
    value_share: float
    revenue: Decimal
    rounds: int
    turns: int
    sold: int
    concentration: int
    largest_share: float
    deadlines: int = 0

    def __post_init__(self) -> None:
        # A study that was stored without this measure ran in turns.
        object.__setattr__(self, "deadlines", self.deadlines or self.rounds + self.turns + 1)


@dataclass(frozen=True)
class Spread:
    mean: float
    least: float
    most: float


@dataclass(frozen=True)
class Result:
    """One variant's runs, a seed each."""

    variant: Variant
    runs: tuple[Run, ...]

    def spread(self, measure: str) -> Spread:
        """One of `MEASURES` over the seeds."""
        values = [float(getattr(run, measure)) for run in self.runs]
        return Spread(fmean(values), min(values), max(values))


MEASURES = (
    *("efficiency", "value_share", "revenue", "rounds", "turns"),
    *("sold", "concentration", "largest_share", "deadlines"),
)
# The measures that a table of results shows, with their headings and number formats.
COLUMNS = {
    "efficiency": ("Efficiency", ".2%"),
    "value_share": ("Value share", ".2%"),
    "revenue": ("Revenue", ",.0f"),
    "rounds": ("Rounds", ",.0f"),
    "deadlines": ("Deadlines", ",.0f"),
    "sold": ("Sold", ",.0f"),
    "concentration": ("HHI", ",.0f"),
}


def _measured(simulation: Simulation, unrestricted: int) -> Run:
    awards = simulation.outcome.awards.values()
    won = [len(award.slots) for award in awards]
    shares = [rights / sum(won) for rights in won]
    stage1, stage2, _ = simulation.play.ends
    return Run(
        seed=simulation.book.seed,
        efficiency=simulation.efficiency,
        value_share=simulation.value_reached / unrestricted if unrestricted else 1.0,
        revenue=simulation.book.currency.decimal(sum(invoice(award.payment) for award in awards)),
        rounds=len(stage1.rounds),
        turns=len(stage2.turns),
        sold=sum(won),
        concentration=round(10_000 * sum(share**2 for share in shares)),
        largest_share=max(shares, default=0.0),
        deadlines=simulation.deadlines,
    )


def _prefixed(tell: Callable[[str], None] | None, prefix: str) -> Callable[[str], None] | None:
    return tell and (lambda message: tell(f"{prefix}: {message}"))


def count_auctions(variants: Sequence[Variant], seeds: int) -> int:
    """Raises `InputError` if a study would have none, or too many."""
    total = len(variants) * seeds
    if total < 1:
        raise InputError("a study needs at least one seed and one set of rules")
    raise_problems(checks.count_problems("the study", "auctions", total, MAX_RUNS))
    return total


def study(
    book: Book, variants: Sequence[Variant], seeds: int, options: Options = Options()
) -> list[Result]:
    """Run each variant under the lottery seeds 1 to `seeds`. `options` go to every clearing."""
    total = count_auctions(variants, seeds)
    # A fault in the last variant must not wait for all the others to run.
    for variant in variants:
        under(book, variant)
    unrestricted = None
    results = []
    for position, variant in enumerate(variants):
        varied, runs = under(book, variant), []
        for seed in range(1, seeds + 1):
            tell = _prefixed(options.progress, f"auction {position * seeds + seed} of {total}")
            seeded = replace(varied, seed=str(seed))
            simulation = simulate(
                seeded,
                options=replace(options, progress=tell),
                format=variant.format or "turns",
                caps=variant.caps or "absolute",
            )
            if unrestricted is None:
                free = under(book, Variant(reserve=Decimal(0), set_aside=0))
                unrestricted = winners_only(free, options).value
            runs.append(_measured(simulation, unrestricted))
        results.append(Result(variant, tuple(runs)))
    return results
