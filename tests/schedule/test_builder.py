import numpy as np
import pytest

from reconf.native import view
from reconf.schedule.builder import state
from reconf.schedule.builder.setup import Greedy, new_genes
from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE
from reconf.schedule.model import Model
from reconf.schedule.timetable import Solution
from reconf.schedule.verifier import verify
from tests.support.hand_plans import problem_from
from tests.support.random_specs import problem_of, random_case

MANNERS = [state.AT_END, state.RELOAD, state.OWN_BATCH, state.JOIN_BATCH, state.FOLLOWED, state.SKIP, state.IF_IT_PAYS]


def built(text):
    """The schedule of the tasks as listed, as (resource, setup_start, start, wrapup_end) by task."""
    model = Model(problem_from(text), native=False)
    greedy = Greedy(model)
    greedy.evaluate(new_genes(model.rules))
    verdict = verify(model.problem, model.placements(Solution.of(greedy.builder.timetable)))
    assert not verdict.violations
    return {b.task.id: (b.resource.id, b.setup_start, b.start, b.wrapup_end) for b in verdict.bookings}


def test_it_takes_the_nearer_side_of_a_best_time_that_is_taken():
    schedule = built("""
        data:
          resources: [{id: M}]
          tasks: [{id: A, best: 10}, {id: B, best: 11}, {id: C, best: 9}]
        semantics: {duration: 4, best_time: task.best, delta: 0}
    """)
    assert {task: start for task, (_, _, start, _) in schedule.items()} == {"A": 10, "B": 14, "C": 6}


def test_filling_a_gap_changes_the_neighbours_and_moves_nothing():
    schedule = built("""
        data:
          resources: [{id: M}]
          tasks: [{id: A, x: 1, ready: 0}, {id: B, x: 6, ready: 20}, {id: C, x: 4, ready: 0}, {id: D, x: 20, ready: 0}]
        semantics:
          duration: 2
          release: task.ready
          setup: abs(task.x - previous.x)
          wrapup: abs(task.x - next.x) / 2
    """)
    # C goes between A and B. D would need 8 + 16 before it and 7 + 14 after it there, so it goes last.
    assert schedule == {
        "A": ("M", 0, 0, 3.5),
        "C": ("M", 3.5, 6.5, 9.5),
        "B": ("M", 18, 20, 29),
        "D": ("M", 29, 43, 45),
    }


@pytest.mark.parametrize(
    ("semantics", "resource"),
    [
        ("minimize: makespan", "fast"),
        ("minimize: sum(resourcefor(t).price for t in tasks)", "cheap"),
        ("maximize: sum(resourcefor(t).price for t in tasks)", "dear"),
        ("minimize: sum(r.price * busytime(r) for r in resources)", "fast"),
        ("minimize: makespan, delta: resource.price", "cheap"),
        ("maximize: makespan, delta: resource.price", "dear"),
    ],
)
def test_the_delta_follows_the_objective_unless_it_is_given(semantics, resource):
    schedule = built(f"""
        data:
          resources:
            - {{id: dear, price: 9, takes: 5}}
            - {{id: fast, price: 4, takes: 1}}
            - {{id: cheap, price: 1, takes: 8}}
          tasks: [{{id: A}}]
        semantics: {{duration: resource.takes, {semantics}}}
    """)
    assert schedule["A"][0] == resource


def test_a_task_that_may_not_be_last_is_placed_only_with_a_follower():
    spec = """
        data: {resources: [{id: M}], tasks: %s}
        semantics: {duration: 1, wrapup: 'if(hasvalue(next) or task.id = "Z", 0, inf)'}
    """
    assert list(built(spec % "[{id: A}, {id: Z}]")) == ["A", "Z"]
    assert list(built(spec % "[{id: Z}, {id: A}]")) == ["Z"]


def change_at_random(rules, genes, random):
    order, task = view(genes.order), int(random.integers(rules.tasks))
    here, there = random.integers(rules.tasks, size=2)
    order[[here, there]] = order[[there, here]]
    capable = view(rules.capable.items)[rules.capable.first[task] : rules.capable.stop[task]]
    genes.resource[task] = int(random.choice([-1, *capable]))
    genes.manner[task] = int(np.dot(MANNERS, random.random(len(MANNERS)) < 0.15))
    genes.not_before[task] = float(random.integers(25)) if rules.timed and random.random() < 0.3 else -np.inf
    for slot in range(task * rules.needs.slots, (task + 1) * rules.needs.slots):
        genes.rows[slot] = int(random.integers(-1, len(rules.needs.limit)))


@pytest.mark.parametrize("seed", range(1000, 1120))
def test_any_genes_give_a_schedule_that_the_verifier_scores_alike(seed):
    """Each is also built twice: from nothing, and from what the last one left."""
    model, random = Model(problem_of(random_case(seed)), native=False), np.random.default_rng(seed)
    fresh, reusing, rules = Greedy(model), Greedy(model), model.rules
    for _ in range(12):
        change_at_random(rules, reusing.builder.genes, random)
        reusing.arrange()
        reusing.build(1)
        score = fresh.evaluate(reusing.builder.genes)
        placements = model.placements(Solution.of(fresh.builder.timetable))
        assert model.placements(Solution.of(reusing.builder.timetable)) == placements
        assert tuple(reusing.builder.score) == pytest.approx(score)

        verdict = verify(model.problem, placements)
        assert bool(verdict.violations) == (score[BROKEN] > 0), verdict.violations
        assert model.problem.locks or {v.rule for v in verdict.violations} <= set(model.problem.require)
        assert score[LEFT_OUT] == sum(not rules.optional[left.task.index] for left in verdict.left_out)
        if not verdict.violations:
            sign = -1 if model.problem.maximize else 1
            assert score[OBJECTIVE:] == pytest.approx([sign * rank for rank in verdict.ranks])
