import re

import pytest

import reconf
from reconf.importers import copy_starter, starters


def solved(spec):
    problem = reconf.load(spec)
    assert problem.warnings == []
    return reconf.solve(problem, max_evals=150, seed=1, workers=1, backend="closures")


def test_the_templates():
    assert set(starters()) >= {"tsp", "vrptw", "gap", "jobshop", "fjsp", "flowshop", "psplib", "vrplib", "lilim", "wt"}
    assert all(purpose[0].isupper() and purpose.endswith(".") for purpose in starters().values())


@pytest.mark.parametrize("name", starters())
def test_a_starter_solves_and_so_does_the_rule_that_it_suggests(tmp_path, name):
    spec = copy_starter(name, tmp_path)
    assert not (tmp_path / "template.yaml").exists()
    assert solved(spec).status != "incomplete"
    before, advice, suggested = spec.read_text().partition("take away the #")
    assert advice
    spec.write_text(before + re.sub(r"(?m)^( *)# ", r"\1", suggested))
    assert solved(spec).status != "incomplete"


def test_an_added_term_joins_those_of_the_template(tmp_path):
    spec = copy_starter("jobshop", tmp_path)
    problem = reconf.load(spec, settings={"semantics.minimize.fee": 7})
    result = reconf.solve(problem, max_evals=20, workers=1, backend="closures")
    assert result.terms == {"makespan": result.objective - 7, "fee": 7}


def test_an_unknown_template_gets_the_nearest(tmp_path):
    with pytest.raises(reconf.SpecError, match="Did you mean jobshop"):
        copy_starter("job-shop", tmp_path / "new")
    assert not (tmp_path / "new").exists()
