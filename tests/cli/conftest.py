import pytest

# B is due first, so it goes first: setup 0-5, B 5-25, setup 25-30, A 30-60. Only A is late, by 10. C is on P2.
SHOP = """\
name: Tiny shop
time: {start: 2027-03-22 08:00}
data:
  tasks: orders.csv
  resources: [{id: P1, inks: [black]}, {id: P2, inks: [red]}]
semantics:
  capability: task.ink in resource.inks
  duration: task.minutes
  setup: 5
  minimize:
    lateness: sum(max(0, end(t) - t.due) for t in tasks)
    finish: makespan
display: {label: task.customer}
"""
ORDERS = """\
id,customer,ink,minutes,due
A,Museum,black,30,2027-03-22 08:50
B,Theatre,black,20,2027-03-22 08:25
C,Zoo,red,10,2027-03-22 12:00
"""


@pytest.fixture
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "shop.yaml").write_text(SHOP)
    return tmp_path / "shop.yaml"
