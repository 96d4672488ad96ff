"""The pack's own keys of `solver`."""

from pydantic import Field

from reconf.pack import Settings

POPULATION = 400


class BufferSettings(Settings):
    generations: int = Field(4000, description="How many generations each of nsga2 and mopso runs.", ge=1, le=10**9)
    simulate: int | None = Field(None, description="Also simulate the design with this number.", ge=1, le=10**6)
