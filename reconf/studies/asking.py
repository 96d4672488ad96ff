"""The two studies, from the question to the outcome."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from reconf.cluster.parcel import Parcel
from reconf.kinds import Kind
from reconf.solver.crew import DEFAULT_SEED
from reconf.spec.findings import Findings
from reconf.studies.compare_view import compare_view
from reconf.studies.running import Course, Means
from reconf.studies.scenarios import Table, scenarios_of, table_file
from reconf.studies.study import Study
from reconf.studies.sweep_view import sweep_view
from reconf.studies.variants import Scenarios, of_algorithms, seeds_of

Seeds = int | Iterable[int] | None


def sweep(
    kind: Kind,
    parcel: Parcel,
    vary: Mapping[str, Iterable[Any]],
    table: Table | None,
    seeds: Seeds,
    options: Mapping[str, Any],
    means: Means,
) -> Study:
    listed, findings, reader = _seeds(kind, seeds), Findings(), Scenarios(kind, parcel, options)
    variants = reader.variants(scenarios_of(vary, table, findings), means.stop)
    inputs = reader.files if table is None or isinstance(table, Mapping) else {*reader.files, table_file(table)[0]}
    course = Course(variants, listed, means)
    course.run()
    warnings = [*map(str, findings.warnings), *reader.warnings, *course.notes]
    return Study(kind.spec, variants, sweep_view, inputs, warnings)


def compare(
    kind: Kind, parcel: Parcel, names: Sequence[str] | None, seeds: Seeds, options: Mapping[str, Any], means: Means
) -> Study:
    listed, variants = _seeds(kind, seeds), of_algorithms(kind, parcel, names, options)
    course = Course(variants, listed, means)
    course.run()
    return Study(kind.spec, variants, compare_view, kind.spec.files, course.notes)


def _seeds(kind: Kind, seeds: Seeds) -> list[int]:
    return seeds_of(seeds, DEFAULT_SEED if kind.spec.solver.seed is None else kind.spec.solver.seed)
