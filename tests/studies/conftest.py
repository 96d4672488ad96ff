import pytest

# Six jobs of an hour each. The makespan and the utilisation follow from the number of ovens alone.
OVENS = """\
name: Ovens
data:
  minutes: 60
  tasks: jobs.csv
  resources: two.csv
semantics:
  duration: minutes
  minimize:
    finish: makespan
    rent: 10 * count(resources)
solver: {backend: closures, max_evals: 60}
"""


@pytest.fixture
def ovens(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jobs.csv").write_text("id\n" + "".join(f"J{number}\n" for number in range(6)))
    for name, count in (("two", 2), ("three", 3), ("four", 4)):
        (tmp_path / f"{name}.csv").write_text("id\n" + "".join(f"O{number}\n" for number in range(count)))
    (tmp_path / "ovens.yaml").write_text(OVENS)
    return tmp_path / "ovens.yaml"
