"""A verified plan as result keys, and as people see it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from reconf.pack import Headline, Listing, Picture, View
from reconf.pack.goal import Verdict
from reconf.packs.dispatch.measuring import Measurement
from reconf.packs.dispatch.quality import SAMPLES, Quality
from reconf.packs.dispatch.system import System
from reconf.report import pictures
from reconf.report.figures import counted, readable
from reconf.report.tables import Entry

_POLICIES = {"random": "Random, best shares", "round_robin": "Round robin", "shortest_wait": "Shortest wait"}
_SHOWN_TURNS = 10


@dataclass(frozen=True)
class Outcome:
    ids: list[str]
    sequence: list[str]  # empty under random dispatch
    measured: Measurement
    rivals: dict[str, Measurement]
    quality: Quality | None

    def keys(self) -> dict[str, Any]:
        figures = self.measured.figures
        return {
            "shares": dict(zip(self.ids, figures.share.tolist(), strict=True)),
            "sequence": self.sequence,
            **_means(self.measured),
            "occupancy": dict(zip(self.ids, figures.occupancy.tolist(), strict=True)),
            "comparison": {name: _means(measured) for name, measured in self.rivals.items()},
            **({"quality_check": self.quality.model_dump()} if self.quality else {}),
        }


def _means(measured: Measurement) -> dict[str, float]:
    figures = measured.figures
    return {
        "mean_wait": figures.mean_wait,
        "mean_time_in_system": figures.mean_time_in_system,
        "half_width": measured.half_width,
    }


def view_of(outcome: Outcome, system: System, verdict: Verdict) -> View:
    figures, turns = outcome.measured.figures, len(outcome.sequence)
    plan = f"A sequence of {counted(turns, 'job')}" if turns else "Random dispatch"
    used = counted(int((figures.share > 0).sum()), "server")
    stay = f"a job spends {readable(figures.mean_time_in_system)} in the system on average"
    summary = f"{plan} over {used}: {stay if math.isfinite(figures.mean_wait) else 'a queue grows without end'}."
    policies = {"This plan": outcome.measured, **{_POLICIES[name]: each for name, each in outcome.rivals.items()}}
    listings = [_servers(outcome, system), _comparison(policies)]
    if turns:
        note = "Send the jobs in this order, and then start again."
        rows: list[list[Entry]] = [[turn, name] for turn, name in enumerate(outcome.sequence, 1)]
        listings.insert(0, Listing("Sequence", ["turn", "server"], rows, note, printed=0))
    return View(summary, _headlines(outcome, verdict), listings, _pictures(outcome, policies))


def _headlines(outcome: Outcome, verdict: Verdict) -> list[Headline]:
    measured, sequence, quality = outcome.measured, outcome.sequence, outcome.quality
    means = {"Mean wait": measured.figures.mean_wait, "Mean time in system": measured.figures.mean_time_in_system}
    interval = f"± {readable(measured.half_width)} at 95% confidence, from {measured.jobs:,} jobs"
    tiles = [Headline(name, readable(mean), interval) for name, mean in means.items() if math.isfinite(mean)]
    own = {
        name: value for name, value in verdict.terms.items() if len(verdict.terms) > 1 or value not in means.values()
    }
    tiles += [Headline(name, readable(value), "a term of the objective") for name, value in own.items()]
    if sequence:
        start = ", ".join(sequence[:_SHOWN_TURNS]) + ", …" * (len(sequence) > _SHOWN_TURNS)
        tiles.append(Headline("Sequence", counted(len(sequence), "job"), start))
    if quality:
        cut_short = f"; time ran out before {SAMPLES:,}" * (quality.samples < SAMPLES)
        tiles.append(
            Headline(
                "Quality check",
                f"{quality.better:,} of {quality.samples:,}",
                f"random sets of shares do better{cut_short}",
            )
        )
    return tiles


def _servers(outcome: Outcome, system: System) -> Listing:
    figures, turns = outcome.measured.figures, len(outcome.sequence)
    columns: dict[str, list[Any]] = {
        "server": outcome.ids,
        "share": figures.share.tolist(),
        **({"jobs in a cycle": (figures.share * turns).round().tolist()} if turns else {}),
        "mean service": system.means.tolist(),
        "occupancy": figures.occupancy.tolist(),
    }
    return Listing("Servers", list(columns), list(zip(*columns.values(), strict=True)), printed=40)


def _comparison(policies: dict[str, Measurement]) -> Listing:
    def row(name: str, measured: Measurement) -> list[Entry]:
        if not math.isfinite(measured.figures.mean_wait):
            return [name, None, None, None, "overloads a server"]
        remark = "needs to see the queues" if name == _POLICIES["shortest_wait"] else ""
        return [name, *_means(measured).values(), remark]

    headings = ["policy", "mean wait", "mean time in system", "± at 95%", "remark"]
    return Listing("Policies", headings, [row(name, measured) for name, measured in policies.items()])


def _pictures(outcome: Outcome, policies: dict[str, Measurement]) -> list[Picture]:
    loads = zip(outcome.ids, outcome.measured.figures.occupancy.tolist(), strict=True)
    stays = {name: measured.figures.mean_time_in_system for name, measured in policies.items()}
    rows = [
        (name, stay, readable(stay)) if math.isfinite(stay) else (name, 0.0, "overloads")
        for name, stay in stays.items()
    ]
    busy = [(name, load, f"{load:.1%}") for name, load in loads]
    return [
        pictures.bars("Occupancy", busy, "The share of its time that each server works", 1.0),
        *_ordered_performance(outcome.quality),
        pictures.bars("Mean time in system", rows, "Beside other ways to share the jobs"),
    ]


def _ordered_performance(quality: Quality | None) -> list[Picture]:
    if not quality or not quality.curve or quality.objective is None:
        return []
    curve, own, axis = quality.curve, quality.objective, "objective"
    if min(own, *(value for _, value in curve)) > 0:  # overloaded servers would flatten all the rest
        curve, own, axis = (
            [(rank, math.log10(value)) for rank, value in curve],
            math.log10(own),
            "log₁₀ of the objective",
        )
    level = [(rank, own) for rank in (1, curve[-1][0])]
    series = [pictures.Series("random shares", curve), pictures.Series("this plan", level, "dashed")]
    note = f"{quality.samples:,} random sets of shares, best first"
    return [pictures.chart("Ordered performance curve", series, "rank", axis, note, log_x=True)]
