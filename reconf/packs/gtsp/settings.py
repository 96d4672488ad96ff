"""The pack's own keys of `solver`, with the paper's values."""

from pydantic import Field

from reconf.pack import Settings

POPULATION = 50


class HybridSettings(Settings):
    generations: int = Field(400, description="How many generations hybrid-ga breeds.", ge=1, le=10**9)
    crossover_rate: float = Field(0.6, description="The chance that a child has two parents.", ge=0, le=1)
    mutation_rate: float = Field(0.5, description="The chance that a child is mutated.", ge=0, le=1)
