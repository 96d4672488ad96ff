"""Works out, before the search, all that does not depend on the schedule."""

from reconf.schedule.tabulation.tabulation import Tabulation

__all__ = ["Tabulation"]
