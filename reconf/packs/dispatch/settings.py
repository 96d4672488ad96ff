"""The pack's own keys of `solver`."""

from pydantic import Field

from reconf.pack import Settings

POPULATION = 30
PUBLISHED_ARRIVALS, AUTO_ARRIVALS = 100_000, 400_000


class DispatchSettings(Settings):
    arrivals: int | None = Field(None, description="How many jobs each candidate is tried on.", ge=100, le=10_000_000)
    generations: int = Field(50, description="How many generations ga breeds.", ge=1, le=10**9)
    elite: int = Field(4, description="How many of ga's best members live on unchanged.", ge=0, le=1_000_000)
    tournament: float = Field(0.9, description="The chance that the better of two becomes a parent.", ge=0, le=1)
    quality_check: bool = Field(False, description="Also compare the result with 10,000 random sets of shares.")
