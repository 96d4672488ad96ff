"""The pack's own keys of `solver`."""

from pydantic import Field

from reconf.pack import Settings


class DriverSettings(Settings):
    candidates: int = Field(100_000, ge=1, le=1_000_000, description="The most generated shifts to choose from.")
    generations: int = Field(20, ge=1, le=10**6, description="For how many generations fuzzy-se tunes its weights.")
    mutation_rate: float = Field(0.05, ge=0, le=1, description="The chance that fuzzy-se drops a shift that is good.")
    leniency: float = Field(0.3, ge=0, le=1, description="How far fuzzy-se lowers the goodness that a shift needs.")
    shortlist: int = Field(3, ge=1, le=1000, description="Among how many of the best shifts fuzzy-se picks one.")
