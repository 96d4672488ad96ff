"""Small specs and plans written out in a test."""

from ruamel.yaml import YAML

from reconf.schedule.checking import check_problem
from reconf.schedule.problem import Placement
from reconf.schedule.verifier import verify
from reconf.spec import load_spec


def spec_from(text):
    return load_spec(YAML(typ="base").load(text))


def problem_from(text, **replan):
    return check_problem(spec_from(text), **replan)


def placements_from(spec, plan):
    """From text such as "A M1 0, B M1 5 reload operator=O1+O2 group=1 end=9". A dash stands for no resource."""
    placements = []
    for entry in filter(str.strip, plan.split(",")):
        task, resource, start, *rest = entry.split()
        extras = dict(word.partition("=")[::2] for word in rest)
        named = (need for need in spec.needs if need.name in extras)
        placements.append(
            Placement(
                spec.tasks.by_id[task],
                None if resource == "-" else spec.resources.by_id[resource],
                float(start),
                end=float(extras["end"]) if "end" in extras else None,
                group=int(extras["group"]) if "group" in extras else None,
                reload="reload" in extras,
                needs={n.name: tuple(n.table.by_id[name] for name in extras[n.name].split("+")) for n in named},
            )
        )
    return placements


def verdict_for(problem, plan, **options):
    return verify(problem, placements_from(problem.spec, plan), **options)
