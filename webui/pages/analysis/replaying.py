"""The ten-slot example, a step at a time, for anyone."""

import threading
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from flask import render_template, request, url_for

from schedule_auction.model.rules import Pricing, Style
from webui.errors import NotFoundError
from webui.pages.analysis.rounds_story import RoundsStory, rounds_story
from webui.pages.analysis.routing import blueprint
from webui.pages.analysis.walkthrough import Move, Walkthrough, walk_through

_Option = TypeVar("_Option", bound=str)

# The first of each is the default.
_STYLES: tuple[Style, ...] = ("forthcoming", "myopic")
_PRICINGS: tuple[Pricing, ...] = ("lowest", "published")
_FIRST_STEP = "airlines"
# The tour stops at this many turns. The others are a link away.
_TURNS_TOURED = 2

_solving = threading.Lock()


@dataclass(frozen=True)
class _Step:
    """`name` is its place in the address, and its template's unless it shows a `move`."""

    name: str
    chapter: str
    title: str
    move: Move | None = None


_ALL_TURNS = _Step("turns", "Stage II", "The rest of the turns")


@dataclass(frozen=True)
class _Tour:
    style: Style
    pricing: Pricing
    story: Walkthrough
    rounds: RoundsStory
    steps: tuple[_Step, ...]
    turns: tuple[_Step, ...]

    def step(self, name: str) -> _Step | None:
        return next((step for step in (*self.steps, *self.turns) if step.name == name), None)

    def place_of(self, step: _Step) -> _Step:
        """A turn that is off the tour counts as part of the step that lists them all."""
        return step if any(step is toured for toured in self.steps) else _ALL_TURNS

    def neighbours(self, step: _Step) -> tuple[_Step | None, _Step | None]:
        path: tuple[_Step | None, ...] = (None, *self.steps, None)
        if self.place_of(step) is not step:
            path = (_ALL_TURNS, *self.turns[_TURNS_TOURED:], _ALL_TURNS)
        at = next(position for position, other in enumerate(path) if other is step)
        return path[at - 1], path[at + 1]

    def url(self, step: str) -> str:
        """Myopic bidders stop sooner, so a turn that they never take leads to their last."""
        if self.step(step) is None:
            step = f"turn-{len(self.story.moves)}"
        return url_for(
            "analysis.replay",
            step=None if step == _FIRST_STEP else step,
            bidders=None if self.style == _STYLES[0] else self.style,
            pricing=None if self.pricing == _PRICINGS[0] else self.pricing,
        )


def _turn_step(number: int, move: Move) -> _Step:
    accepted = move.turn.accepted
    action = f"accepts {accepted.id} at {accepted.amount}" if accepted else "passes"
    return _Step(f"turn-{number}", "Stage II", f"{move.turn.airline} {action}", move)


_rounds_story = cache(rounds_story)


@cache
def _new_tour(style: Style, pricing: Pricing) -> _Tour:
    story = walk_through(style, pricing)
    turns = tuple(_turn_step(number, move) for number, move in enumerate(story.moves, start=1))
    steps = (
        _Step(_FIRST_STEP, "The example", "Ten slots, five airlines"),
        _Step("tables", "Stage I", "The bid tables"),
        _Step("prices", "Stage I", "A price for each slot"),
        _Step("locking", "Stage I", "Keep up, or lock"),
        _Step("proxies", "Stage I", "A proxy bids the rounds"),
        _Step("packages", "Stage II", "Packages and probes"),
        *turns[:_TURNS_TOURED],
        _ALL_TURNS,
        _Step("lists", "Stage II", "Lists in place of turns"),
        _Step("caps", "Stage III", "The honesty caps"),
        _Step("sealed", "Stage III", "Sealed bids and winners"),
        _Step("payments", "Stage III", "What the winners pay"),
        _Step("stages", "The result", "What each stage added"),
    )
    return _Tour(style, pricing, story, _rounds_story(), steps, turns)


def _tour(style: Style, pricing: Pricing) -> _Tour:
    """Each of the four is solved once in a process, however many strangers ask at once."""
    with _solving:
        return _new_tour(style, pricing)


def _chosen(name: str, options: tuple[_Option, ...]) -> _Option:
    given = request.args.get(name, options[0])
    for option in options:
        if option == given:
            return option
    raise NotFoundError(f"the replay's {name} can be {' or '.join(options)}")


@blueprint.get("/replay")
@blueprint.get("/replay/<step>")
def replay(step: str = _FIRST_STEP) -> str:
    style, pricing = _chosen("bidders", _STYLES), _chosen("pricing", _PRICINGS)
    tour = _tour(style, pricing)
    if (here := tour.step(step)) is None:
        raise NotFoundError("the replay has no such step")
    return render_template(
        f"analysis/replay/{'turn' if here.move else here.name}.html",
        tour=tour,
        story=tour.story,
        step=here,
        styles={other: _tour(other, pricing) for other in _STYLES},
        pricings={other: _tour(style, other) for other in _PRICINGS},
    )
