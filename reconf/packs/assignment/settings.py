"""The keys of `solver` that de, pso and vector-ga read. The defaults are the paper's."""

from typing import Literal

from pydantic import Field

from reconf.pack import Settings

Strategy = Literal[
    "best/1/exp",
    "rand/1/exp",
    "best/2/exp",
    "rand/2/exp",
    "rand-to-best/1/exp",
    "best/1/bin",
    "rand/1/bin",
    "best/2/bin",
    "rand/2/bin",
    "rand-to-best/1/bin",
]


class VectorSettings(Settings):
    penalty_weight: float = Field(5.0, description="What overload costs de, pso and vector-ga.", ge=0, le=1e12)
    strategy: Strategy = Field("best/1/exp", description="How de makes a trial vector.")
    scale_factor: float = Field(0.5, description="The weight of a difference of two vectors in de.", gt=0, le=2)
    crossover_rate: float | None = Field(None, description="The chance of crossover.", ge=0, le=1)
    mutation_rate: float | None = Field(None, description="The chance of mutation.", ge=0, le=1)
    tournament: int | None = Field(None, description="How many compete to be a parent in vector-ga.", ge=2, le=10_000)
    inertia: float = Field(0.5, description="The share of its speed that a particle keeps in pso.", ge=0, le=2)
    own_pull: float = Field(2.0, description="The pull of a particle's own best place in pso.", ge=0, le=10)
    swarm_pull: float = Field(2.0, description="The pull of the swarm's best place in pso.", ge=0, le=10)
