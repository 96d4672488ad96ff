"""The independent check of a schedule: plain Python on closures, sharing no placement code with the builder.

`Schedule` works out every time from the decisions. Each `*_rules` module lists checks that read it, and `requirements`
adds the user's own. `left_out` and `openings` only find reasons, and no verdict depends on them.
"""

from reconf.schedule.verifier.hours import Stop
from reconf.schedule.verifier.judging import verify
from reconf.schedule.verifier.schedule import Schedule, placements_of

__all__ = ["Schedule", "Stop", "placements_of", "verify"]
