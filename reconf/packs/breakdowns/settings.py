"""The pack's own keys of `solver`."""

from pydantic import Field

from reconf.pack import Settings


class BreakdownSettings(Settings):
    front: bool = Field(False, description="Whether auto also finds the front of nominal against worst-case cost.")
    generations: int = Field(100, ge=1, le=10**9, description="For how many generations the published algorithms run.")
    breakdowns: int = Field(16, ge=1, le=1000, description="How many breakdowns coevolution keeps.")
    new_breakdowns: int = Field(8, ge=1, le=1000, description="How many more it breeds in each generation.")
