"""The staged scheduler: who acts in which stage."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from random import Random


class Schedule:
    """Runs named stages in order. A member joins a stage by having a method of that name."""

    def __init__(self, stages: Iterable[str], shuffler: Random | None = None) -> None:
        self.stages = list(stages)
        self._shuffler = shuffler
        self._members: dict[object, None] = {}
        self._rosters: dict[str, dict[object, Callable[[], None]]] = {}

    def add(self, member: object) -> None:
        """A member that is added during a stage first acts in the next one."""
        self._members[member] = None
        for stage, roster in self._rosters.items():
            if callable(getattr(type(member), stage, None)):
                roster[member] = getattr(member, stage)

    def remove(self, member: object) -> None:
        self._members.pop(member, None)
        for roster in self._rosters.values():
            roster.pop(member, None)

    def run(self) -> None:
        for stage in self.stages:
            roster = self._rosters.get(stage)
            if roster is None:
                roster = self._rosters[stage] = {
                    member: getattr(member, stage)
                    for member in self._members
                    if callable(getattr(type(member), stage, None))
                }
            acts = list(roster.values())
            if self._shuffler:
                self._shuffler.shuffle(acts)
            for act in acts:
                act()
