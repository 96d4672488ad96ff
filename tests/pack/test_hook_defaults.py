"""What a hook is when a spec leaves it out."""

import pytest

import reconf


def line(station, **data):
    return {"pack": "buffers", "data": {"stations": [{"id": 1, **station}], "arrival_rate": 5, **data}}


def two_servers(policy):
    data = {"servers": [{"id": 1}, {"id": 2}], "policy": policy}
    return {"pack": "dispatch", "data": data, "semantics": {"interarrival": "exponential(1)", "service": "constant(1)"}}


@pytest.mark.parametrize(
    ("column", "hook"),
    [("buffer_max", "max_buffer"), ("maxrate", "max_rate"), ("service_rate", "rate"), ("svc", "scv")],
)
def test_a_column_with_nearly_the_name_of_a_hook_is_pointed_out(column, hook):
    (warning,) = reconf.load(line({column: 9})).warnings
    assert f"nothing reads the column {column}" in warning
    assert f"calls {hook}," in warning


def test_other_columns_are_not():
    assert not reconf.load(line({"name": "Saw", "state": "new", "rate": 8, "old_rate": 7})).warnings
    assert not reconf.load(line({"service_rate": 8}) | {"semantics": {"rate": "station.service_rate"}}).warnings


@pytest.mark.parametrize("span", [[2, 4], "2..4"])
def test_a_range_in_data_is_the_hook_of_its_name(span):
    result = reconf.solve(reconf.load(line({"rate": 8}, buffer=span)), max_evals=400, workers=1, backend="closures")
    assert [point.objectives.buffers for point in result.front] == [2, 3, 4]


def test_a_word_in_data_is_the_hook_of_its_name():
    result = reconf.solve(reconf.load(two_servers("random")), max_evals=5, workers=1)
    assert not result.sequence
    assert result.mean_wait == pytest.approx(0.5, rel=0.02)  # two M/D/1 queues at half load
    with pytest.raises(reconf.SpecError, match="policy must be billiard or random"):
        reconf.load(two_servers("randon"))
