"""Why an organ is the size it is, why it is in its state, and why it died."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from dataclasses import asdict, dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np

from phytomer.analysis.explaining import wording
from phytomer.analysis.explaining.causes import Causes, Spell, Step
from phytomer.analysis.explaining.lives import CAUSES, DEAD_STATES, Life, Lives, Move
from phytomer.analysis.explaining.wording import counted, full_date, grams, listed, number, percent, spoken
from phytomer.environment.errors import InputError

_NEGLIGIBLE = 0.005  # a share of the potential area that is not worth following
_RIVAL = 0.3  # a second cause with this share of the shortfall is followed too
_BULK = 0.9  # a loss is dated by the fewest days that hold this share of it
#: A transition's cause is in words, and these show which limit it names.
_LIMIT_WORDS = {
    "water": "drought|water stress|too dry",
    "nitrogen": "nitrogen",
    "light": "shad|light",
    "carbon": "carbon|dry matter|grew too slowly",
    "temperature": "frost|heat",
}


@dataclass(frozen=True)
class Answer:
    """One question, its answer, and the evidence from further down the graph."""

    question: str
    text: str
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True, repr=False)
class Why:
    """An organ's account of itself on one day. `print` it for the words.

    Areas are a leaf's own, or the sums over the leaves of one phytomer, shoot or plant. `lost_mm2` sums to
    `potential_area_mm2` less `area_mm2`, and `main_cause` is its largest part, or else the commonest limit.
    """

    organ: str
    kind: str
    date: dt.date
    state: str
    potential_area_mm2: float
    area_mm2: float
    lost_mm2: dict[str, float]
    main_cause: str | None
    answers: tuple[Answer, ...]

    def as_dict(self) -> dict[str, Any]:
        """What `phytomer why --json` prints."""
        answers = [asdict(answer) | {"steps": list(map(asdict, answer.steps))} for answer in self.answers]
        return vars(self) | {"date": self.date.isoformat(), "lost_mm2": dict(self.lost_mm2), "answers": answers}

    def __repr__(self) -> str:
        lines = [f"{self.organ} ({spoken(self.kind)}) on {full_date(self.date)}: {spoken(self.state)}"]
        for answer in self.answers:
            lines += ["", answer.question, wording.paragraph(answer.text)]
            lines += wording.labelled([(step.where, step.text) for step in answer.steps], indent=4)
        return "\n".join(lines)


class _Area(NamedTuple):
    """The summed accounts of some leaves, each weighted by how many of it one organ bears."""

    leaves: list[tuple[Life, float]]
    day: int
    grown: float
    green: float
    lost: dict[str, float]


class Explainer:
    """Answers for the organs of one run."""

    def __init__(self, lives: Lives) -> None:
        self.lives, self._causes = lives, Causes(lives)

    def why(self, life: Life, day: int) -> Why:
        lives = self.lives
        if day < life.first:
            raise InputError(
                f"{life.address} did not exist on {lives.date(day)}; it appeared on {lives.date(life.first)}"
            )
        area = self._area(life, day)
        answers, limit = [], None
        if life.is_organ and life.kind != "leaf" and (life["mass_g"].any() or life["length_mm"].any()):
            answers, limit = self._size(life, day)
        elif life.has_rows and not life.is_organ:
            answers = [self._wetness(life, day)]
        if area.leaves and (life.kind == "leaf" or area.leaves[0][0] is not life):
            more, area_limit = self._leaf_size(life, area, day)
            answers = (answers[:1] if limit == area_limit else answers) + more  # one limit is followed once
            limit = area_limit or limit
        answers.append(self._state(life, day))
        potential = area.grown + sum(area.lost.values())
        state = life.state_on(day)
        return Why(
            life.address, life.kind, lives.date(day), state, potential, area.grown, area.lost, limit, tuple(answers)
        )

    def _period(self, days: tuple[int, ...]) -> str:
        return wording.period(self.lives.date(days[0]), self.lives.date(days[-1]))

    def _area(self, life: Life, day: int) -> _Area:
        if life.kind == "leaf" or (life.is_organ and life["area_mm2"].any()):
            leaves = [(life, 1.0)] if life.is_organ else []
        else:
            borne = [leaf for leaf in self.lives.leaves_of(life) if leaf.first <= day]
            day = min(day, max((leaf.last for leaf in borne), default=day))
            count = life.at("count_per_m2", day) if life.is_organ else self.lives.result.scenario.crop.plants_per_m2
            leaves = [(leaf, leaf.at("count_per_m2", day) / count) for leaf in borne if count and day <= leaf.last]

        def total(column: str) -> float:
            return float(sum(weight * leaf.at(column, day) for leaf, weight in leaves))

        lost = {cause: total(f"lost_{cause}_mm2") for cause in CAUSES}
        return _Area(leaves, day, total("area_mm2"), total("green_area_mm2"), lost)

    def _leaf_size(self, life: Life, area: _Area, day: int) -> tuple[list[Answer], str | None]:
        own = area.leaves[0][0] is life
        several = len(area.leaves) > 1
        question = "Why is it this size?" if own else f"Why {'are its leaves' if several else 'is its leaf'} this size?"
        shortfall = sum(area.lost.values())
        potential = area.grown + shortfall
        if potential <= 0.0:
            return [Answer(question, "No leaf area has been due to grow here.")], None
        subject = "It" if own else "Its leaves" if several else "Its leaf"
        growing = any(
            leaf.at("potential_area_mm2", day - 1) < 0.999 * leaf.at("potential_area_mm2", day)
            for leaf, _ in area.leaves
        )
        grew = f"{subject} {'have' if several else 'has'} so far grown" if growing else f"{subject} grew"
        per = f" per {'shoot' if life.kind == 'tiller' else life.kind}" if several else ""
        text = f"{grew} {number(area.grown)} mm²{per}"
        left = self._what_is_left(life, area, day)
        if shortfall <= _NEGLIGIBLE * potential:
            return [Answer(question, f"{text}, the full potential: nothing held it back.{left}")], None
        causes = sorted(
            (cause for cause in CAUSES if area.lost[cause] > 1e-9 * shortfall), key=lambda cause: -area.lost[cause]
        )
        text += f", {percent(area.grown / potential)} of a potential {number(potential)} mm².{left}"
        text += f" The missing {number(shortfall)} mm² went to:"
        parts = tuple(Step(c, f"{number(area.lost[c])} mm² ({percent(area.lost[c] / shortfall)})") for c in causes)
        followed = [causes[0], *(cause for cause in causes[1:2] if area.lost[cause] >= _RIVAL * shortfall)]
        return [Answer(question, text, parts), *(self._behind_loss(cause, area) for cause in followed)], causes[0]

    def _what_is_left(self, life: Life, area: _Area, day: int) -> str:
        text = ""
        for event in self.lives.result.scenario.management["defoliation"]:
            cut = event.model_dump()
            if fnmatchcase(life.address, cut["organ"]) and life.first < (cut["date"] - self.lives.start).days <= day:
                text += f" Defoliation took {percent(cut['fraction'])} of it on {wording.day_and_month(cut['date'])}."
        is_standing = any(leaf.is_present(day) for leaf, _ in area.leaves)
        if is_standing and 0.0 < area.green < (1.0 - _NEGLIGIBLE) * area.grown:
            text += f" {number(area.green)} mm² is still green."
        return text

    def _behind_loss(self, cause: str, area: _Area) -> Answer:
        losses, limits = np.zeros(self.lives.days), Counter[str]()
        for leaf, weight in area.leaves:
            losses[leaf.first : leaf.last + 1] += weight * leaf.daily_gain(f"lost_{cause}_mm2")
            limits.update(leaf["limited_by"][: area.day + 1 - leaf.first].tolist())
        losses = losses[: area.day + 1]
        worst_first = np.argsort(-losses, kind="stable")
        bulk = worst_first[: np.searchsorted(np.cumsum(losses[worst_first]), _BULK * losses.sum()) + 1]
        spell = Spell(tuple(sorted(bulk.tolist())))
        text = f"Most of that loss came {self._period(spell.days)}."
        if cause == "carbon" and limits["light"] > limits["carbon"]:
            cause, text = "light", f"{text} It stands for the light that neighbours took."
        question = "Why did temperature hold it back?" if cause == "temperature" else f"Why was {cause} short?"
        return Answer(question, text, tuple(self._causes.follow(cause, spell)))

    def _size(self, life: Life, day: int) -> tuple[list[Answer], str | None]:
        mass, length = life.at("mass_g", day), life.at("length_mm", day)
        is_past = day > life.last
        sizes = [f"{'weighed' if is_past else 'weighs'} {grams(mass)}"] if mass else []
        sizes += [f"{'was' if is_past else 'is'} {number(length)} mm long"] if length else []
        text = f"{'On its last day it' if is_past else 'It'} {listed(sizes)}." if sizes else "It has yet to grow."
        if moved := life.at("mass_in_g", day):
            text += f" Other organs gave it {grams(moved)}."
        if given := life.at("mass_out_g", day):
            text += f" It gave {grams(given)} to other organs."
        limits = life["limited_by"][: day + 1 - life.first].tolist()
        counts = Counter(limit for limit in limits if limit).most_common()
        if not counts:
            return [Answer("Why is it this size?", f"{text} No limit on its growth was recorded.")], None
        text += " Its growth was limited " + listed(f"by {limit} on {counted(n, 'day')}" for limit, n in counts)
        text += f", out of {len(limits)}."
        limit = counts[0][0]
        days = tuple(life.first + i for i, one in enumerate(limits) if one == limit)
        steps = self._causes.follow(limit, Spell(days))
        if limit == "water":
            own_soil = self._causes.soil_of(life, Spell(days))
            steps = steps + [step for step in own_soil if step not in steps]
        behind = Answer(f"Why did {limit} limit it?", f"That was {self._period(days)}.", tuple(steps))
        return [Answer("Why is it this size?", text), behind], limit

    def _wetness(self, unit: Life, day: int) -> Answer:
        taken = unit["uptake_mm"][: day + 1].sum()
        text = (
            f"It lies {unit.at('top_mm', day):.0f} to {unit.at('bottom_mm', day):.0f} mm deep, and holds "
            f"{number(unit.at('water_mm', day))} mm of water: {percent(max(unit.at('available_fraction', day), 0.0))} of "
            f"what it can keep for the crop, against {percent(max(unit.at('available_fraction', 0), 0.0))} on the first day. "
        )
        return Answer(
            "How wet is it?", text + f"Roots have drawn {f'{number(taken)} mm' if taken else 'nothing'} from it."
        )

    def _state(self, life: Life, day: int) -> Answer:
        moves, state = life.moves_until(day), life.state_on(day)
        if state in DEAD_STATES and moves:
            return self._death(life, moves)
        if moves:
            text = self._move(moves[-1])
        else:
            start = f"it appeared, on {full_date(self.lives.date(life.first))}" if life.is_organ else "the run began"
            text = f"It has been {spoken(state)} since {start}."
        life_cycle = self.lives.result.life_cycles.get(life.agent_class)
        ahead = dict.fromkeys(t.target for t in life_cycle.leaving.get(state, ())) if life_cycle else {}
        if ahead and life.is_present(day):
            text += f" From here it can go to {listed(map(spoken, ahead), 'or')}."
        elif not life.is_present(day):
            text += f" It left the plant on {full_date(self.lives.date(life.last + 1))}."
        return Answer("Why is it in this state?", text, self._behind_move(life, moves[-1]) if moves else ())

    def _death(self, life: Life, moves: list[Move]) -> Answer:
        at = next(i for i, move in enumerate(moves) if move.target in DEAD_STATES)
        death, before = moves[at], moves[at - 1] if at else None
        text = self._move(death)
        if life.is_organ:
            text += f" It was {counted(max(death.day - life.first, 0), 'day')} old."
        steps = self._behind_move(life, death)
        if before and before.target in ("senescing", "dying"):
            since = wording.day_and_month(self.lives.date(before.day))
            text += f" It had been {before.target} since {since}"
            text += "." if before.cause == death.cause else f", when {before.cause}."
            steps = steps or self._behind_move(life, before)
        if life.is_organ and (given := life.at("n_out_g", death.day)):
            text += f" In its life it passed {grams(given)} of nitrogen to other organs."
        if at + 1 < len(moves):
            text += " " + self._move(moves[-1])
        shoot = self.lives.by_address.get(life.address.split("/")[0])
        if shoot and shoot is not life and shoot.kind == "tiller":
            for move in shoot.moves:
                if move.day == death.day and move.target in DEAD_STATES and move.cause != death.cause:
                    steps = (Step(shoot.address, self._move(move)), *self._behind_move(shoot, move))
        return Answer("Why did it die?", text, steps)

    def _move(self, move: Move) -> str:
        date = full_date(self.lives.date(move.day))
        return f"It went from {spoken(move.source)} to {spoken(move.target)} on {date}, because {move.cause}."

    def _behind_move(self, life: Life, move: Move) -> tuple[Step, ...]:
        """The limit that a transition's cause names, followed down the graph on that day."""
        if life.is_organ or life.kind == "plant":
            for limit, words in _LIMIT_WORDS.items():
                if re.search(words, move.cause):
                    return tuple(self._causes.follow(limit, Spell((move.day,))))
        return ()
