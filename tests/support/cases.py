"""The plain description of a small problem, from which both its spec and its oracles are made. Times are hours."""

from dataclasses import dataclass, field

FAMILIES = ("a", "b", "c")
NOBODY = "nobody"  # the neighbour of a first or a last task
PHASES = ("setup", "task", "wrapup")
SHIFTS = {"day": ((2, 12), (13, 21)), "late": ((0, 7), (10, 24)), "night": ((0, 9), (11, 16), (19, 24))}  # each day


@dataclass
class Task:
    id: str
    job: str
    family: str
    times: dict  # by capable resource; the key is None without resources
    costs: dict
    due: int
    weight: int
    release: int | None = None
    latest_start: int | None = None
    deadline: int | None = None
    away: tuple | None = None
    load: int = 0
    after: list = field(default_factory=list)
    starts_after: list = field(default_factory=list)
    prerequisites: list = field(default_factory=list)
    lag: int | None = None
    max_lag: int | None = None
    starts_with: str | None = None
    same_resource: str | None = None
    different_resource: str | None = None
    key: str | None = None
    optional: bool = False
    pausable: bool = False
    cranes: int = 0
    crew: int = 0
    same_crew: str | None = None
    other_crew: str | None = None


@dataclass
class Resource:
    id: str | None
    capacity: int | None = None
    stop: tuple | None = None
    calendar: str | None = None


@dataclass
class Operator:
    id: str
    families: list
    calendar: str | None = None


@dataclass
class Case:
    seed: int
    features: set
    tasks: list
    resources: list
    multitasking: str = "none"
    timed: bool = True
    end: int | None = None
    setups: dict | None = None  # [the family before, or NOBODY][family]; inf forbids
    wrapups: dict | None = None  # [family][the family after, or NOBODY]
    reload: int | None = None
    apart: tuple | None = None  # two families that share no batch
    cranes: int | None = None  # the pool's limit
    crane_phases: tuple = ("task",)
    crane_calendar: str | None = None
    operators: list = field(default_factory=list)
    crew_phases: tuple = ("task",)
    require: dict = field(default_factory=dict)  # by kind, its figures
    frozen: list = field(default_factory=list)  # (task, resource, start or None)
    promised: tuple | None = None  # (tasks in order, resource)
    ranks: list = field(default_factory=list)  # each a list of names of terms

    @property
    def has_resources(self):
        return self.resources[0].id is not None
