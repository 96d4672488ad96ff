"""Turns what a study is asked for into variants of the problem, each read and checked."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from reconf.cluster.errands import Failure
from reconf.cluster.parcel import Parcel
from reconf.errors import Fault, Place, SpecError, nearest, suggestion
from reconf.kinds import Kind, kind_of
from reconf.spec.document import SETTING
from reconf.spec.load import reload_spec
from reconf.spec.raw import Map, Raw, Seq
from reconf.spec.schema import Solver
from reconf.studies.scenarios import Scenario
from reconf.studies.trials import Variant

SEEDS = 3
MOST_SEEDS = 10_000
COMPARISON_SECONDS = 5.0  # where neither the spec nor the caller sets a budget


def seeds_of(seeds: int | Iterable[int] | None, first: int) -> list[int]:
    """From how many there are, or from the seeds themselves."""
    place, seeds = Place("--seeds"), SEEDS if seeds is None else seeds
    if not isinstance(seeds, Iterable):
        if not _is_whole(seeds) or not 1 <= seeds <= MOST_SEEDS:
            raise SpecError(Fault(f"the number of seeds should be from 1 to {MOST_SEEDS:,}, but is {seeds!r}", place))
        seeds = range(first, first + seeds)
    listed = list(seeds)
    if not listed or not all(_is_whole(seed) and 0 <= seed < 2**63 for seed in listed):
        raise SpecError(Fault("seeds are whole numbers from 0", place, "Say how many, as in 5, or list them: 7,8,9."))
    if len(set(listed)) < len(listed):
        raise SpecError(Fault("a seed is there twice, and would only repeat its run", place, "Keep one of them."))
    return [int(seed) for seed in listed]


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _for_one_core(settings: Solver, options: Mapping[str, Any]) -> Solver:
    """So that no result depends on the machine that it was found on."""
    return settings.model_copy(update={"workers": 1, "seed": None, **options})


def of_algorithms(kind: Kind, parcel: Parcel, names: Sequence[str] | None, options: Mapping[str, Any]) -> list[Variant]:
    settings, fitting = _for_one_core(kind.spec.solver, options), kind.algorithms()
    if settings.time is None and settings.max_evals is None:
        settings = settings.model_copy(update={"time": COMPARISON_SECONDS})
    if names is not None and not names:
        raise SpecError(Fault("no algorithm is named", Place("--algorithms"), "Leave the option out to try all."))
    chosen = {name: settings.model_copy(update={"algorithm": name}) for name in names or fitting}
    for name in (name for name in chosen if name not in fitting):
        try:
            kind.search(chosen[name].model_copy(update={"backend": "closures"}))
        except SpecError as error:
            raise SpecError(*(replace(fault, place=Place("--algorithms")) for fault in error.faults)) from None
    return [Variant(name, {"solver.algorithm": name}, parcel, own) for name, own in chosen.items()]


class Scenarios:
    """Reads the spec once for each scenario. One that is at fault is noted, and costs the others nothing."""

    def __init__(self, kind: Kind, parcel: Parcel, options: Mapping[str, Any]) -> None:
        self.warnings: list[str] = []
        self.files = set(kind.spec.files)
        self._parcel, self._options, self._warned = parcel, options, set(kind.warnings())

    def variants(self, scenarios: Iterable[Scenario], stop: Callable[[], bool]) -> list[Variant]:
        variants = []
        for scenario in scenarios:
            if stop():
                raise KeyboardInterrupt  # nothing has been searched that could be kept
            changes = {key: change.text for key, change in scenario.changes.items()}
            variant = Variant(scenario.name, changes, axes=scenario.axes)
            try:
                self._fill(variant, scenario)
            except Exception as error:
                (failure := Failure.of(error)).raise_to_debug()
                variant.faults = tuple(_placed(fault, scenario) for fault in failure.faults)
            variants.append(variant)
        if all(variant.faults for variant in variants):
            raise SpecError(*(fault for variant in variants[:3] for fault in variant.faults))
        return variants

    def _fill(self, variant: Variant, scenario: Scenario) -> None:
        if scenario.faults:
            raise SpecError(*scenario.faults)
        kind = kind_of(reload_spec(self._parcel.origin, {key: each.value for key, each in scenario.changes.items()}))
        spec = kind.spec
        assert spec.origin
        # An option must not flatten the very differences that are to be studied.
        options = {name: value for name, value in self._options.items() if f"solver.{name}" not in scenario.changes}
        if "solver.workers" in scenario.changes:
            options["workers"] = spec.solver.workers
        variant.parcel, variant.settings = (
            replace(self._parcel, origin=spec.origin),
            _for_one_core(spec.solver, options),
        )
        self.files.update(spec.files)
        own = {str(fault): str(_placed(fault, scenario)) for fault in spec.warnings}
        for warning in [*kind.warnings(), *map(str, _misspellings(self._parcel.origin.document, scenario))]:
            if warning not in self._warned:
                self._warned.add(warning)
                self.warnings.append(f"in the scenario {scenario.name}, {own.get(warning, warning)}")


def _placed(fault: Fault, scenario: Scenario) -> Fault:
    """The reader takes every change for a `--set`. This names where it was really written."""
    if not (fault.place.file or "").startswith(SETTING):
        return fault
    path = f"{fault.place.key}."
    for key, change in scenario.changes.items():
        if path.startswith(f"{key}.") or key.startswith(path):
            return replace(fault, place=replace(change.place, key=None if change.place.column else key))
    return fault


def _misspellings(document: Map, scenario: Scenario) -> Iterable[Fault]:
    """Where users choose the names, a misspelt one changes no entry, and every scenario comes out the same."""
    for key, change in scenario.changes.items():
        *above, last = steps = key.split(".")
        parent: Raw = document
        for step in above:
            parent = _part(parent, step)
        is_free = steps[0] in ("define", "calendars") or (len(steps) > 2 and steps[0] in ("data", "semantics"))
        known = parent if isinstance(parent, Map) else Map()
        if not is_free or isinstance(parent, Seq | str) or last in known:
            continue
        if change.value is None:
            yield Fault(f"there is no {key} to remove", change.place, suggestion(last, known))
        elif match := nearest(last, known):
            yield Fault(f"{key} adds an entry, and changes none", change.place, f"Did you mean {match}?")


def _part(value: Raw, step: str) -> Raw:
    if isinstance(value, Seq):
        return next((row for row in value if isinstance(row, Map) and row.get("id") == step), None)
    return value.get(step) if isinstance(value, Map) else None
