"""The keys of `solver` that hga, ora and penalty-ga read."""

from pydantic import Field

from reconf.pack import Settings


class AllocationSettings(Settings):
    crossover_rate: float = Field(0.1, description="The chance of crossover.", ge=0, le=1)
    mutation_rate: float = Field(0.05, description="The chance of mutation.", ge=0, le=1)
    backward_rate: float = Field(0.5, description="The chance that hga rebuilds a child backward.", ge=0, le=1)
