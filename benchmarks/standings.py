"""Who is ahead: the tables of a comparison."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from benchmarks.contest import Contest, differ
from benchmarks.markdown import figure, print_heading, print_row
from benchmarks.runs import Run

NOT_RUN = "–"


@dataclass(frozen=True)
class Standing:
    contest: Contest
    ours: list[Run]
    theirs: list[Run]

    @property
    def lead(self) -> int | None:
        """1 if reconf is ahead, 0 if level, -1 if behind. Finding a plan more often counts before its cost."""
        if not (self.ours and self.theirs):
            return None
        for ours, theirs in zip(_merit(self.ours), _merit(self.theirs), strict=True):
            if differ(ours, theirs):
                return 1 if ours < theirs else -1
        return 0


def gap(contest: Contest, objective: float) -> float:
    """In percent above the best known value."""
    assert contest.best
    return round(100 * (objective / contest.best - 1), 9) + 0.0


def print_families(standings: Sequence[Standing]) -> None:
    print_heading(
        "family", "instances", "reconf's gap", "specialist", "its gap", "wins / ties / losses", "mean wall time (s)"
    )
    for family, members in itertools.groupby(standings, lambda standing: standing.contest.family):
        group = list(members)
        leads = [standing.lead for standing in group]
        print_row(
            family,
            _share(sum(bool(standing.ours or standing.theirs) for standing in group), len(group)),
            _mean_gap([(standing.contest, standing.ours) for standing in group]),
            group[0].contest.peer.name,
            _mean_gap([(standing.contest, standing.theirs) for standing in group]),
            " / ".join(str(leads.count(lead)) for lead in (1, 0, -1)),
            _walls(group),
        )


def print_instances(standings: Sequence[Standing]) -> None:
    print_heading("instance", "best known", "reconf", "gap", "specialist", "gap", "mean wall time (s)")
    for standing in standings:
        contest = standing.contest
        sides = [(_mean_objective(runs), _mean_gap([(contest, runs)])) for runs in (standing.ours, standing.theirs)]
        print_row(contest.name, figure(contest.best or math.nan), *sides[0], *sides[1], _walls([standing]))


def print_variants(standings: Sequence[Standing]) -> None:
    print_heading("variant", "size", "engine", "reconf", "specialist", "its result", "difference", "mean wall time (s)")
    for standing in standings:
        contest, ours, theirs = standing.contest, _objectives(standing.ours), _objectives(standing.theirs)
        print_row(
            contest.family,
            contest.name,
            ", ".join(sorted({run.engine for run in standing.ours if run.engine})) or NOT_RUN,
            _mean_objective(standing.ours),
            contest.peer.name,
            _mean_objective(standing.theirs),
            f"{fmean(ours) / fmean(theirs) - 1:+.2%}" if ours and any(theirs) else NOT_RUN,
            _walls([standing]),
        )


def _objectives(runs: Sequence[Run]) -> list[float]:
    return [run.objective for run in runs if run.objective is not None]


def _merit(runs: Sequence[Run]) -> tuple[float, float]:
    found = _objectives(runs)
    return 1 - len(found) / len(runs), fmean(found) if found else math.inf


def _mean_objective(runs: Sequence[Run]) -> str:
    found = _objectives(runs)
    return _with_failures(figure(fmean(found)) if found else NOT_RUN, runs)


def _mean_gap(sides: Sequence[tuple[Contest, Sequence[Run]]]) -> str:
    """Each instance weighs the same, however many seeds it has had."""
    gaps = [gap(contest, fmean(found)) for contest, runs in sides if (found := _objectives(runs))]
    return _with_failures(f"{fmean(gaps):.2f}%" if gaps else NOT_RUN, [run for _, runs in sides for run in runs])


def _with_failures(text: str, runs: Sequence[Run]) -> str:
    failed = len(runs) - len(_objectives(runs))
    return f"{text} (no plan in {failed} of {len(runs)} runs)" if failed else text


def _share(part: int, whole: int) -> str:
    return str(whole) if part == whole else f"{part} of {whole}"


def _walls(group: Sequence[Standing]) -> str:
    ours = [run.wall for standing in group for run in standing.ours if not run.error]
    theirs = [run.wall for standing in group for run in standing.theirs if not run.error]
    return " / ".join(f"{fmean(walls):.1f}" if walls else NOT_RUN for walls in (ours, theirs))
