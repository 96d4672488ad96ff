"""What a pack is written with. The names here are public, as those of `reconf` are. See `docs/writing-a-pack.md`."""

from reconf.errors import Fault, Place, SpecError
from reconf.native import below
from reconf.pack.contract import Judgement, Pack, PackProblem
from reconf.pack.hooks import Hooks
from reconf.pack.plan import Plan, PlanPart
from reconf.report.view import Headline, Listing, Picture, View
from reconf.search.clock import Clock, progress, running
from reconf.search.searcher import Searcher
from reconf.solver.search import Search
from reconf.spec.schema import Section as Settings
from reconf.spec.vocabulary import Hook, PackTable

__all__ = [
    "Clock",
    "Fault",
    "Headline",
    "Hook",
    "Hooks",
    "Judgement",
    "Listing",
    "Pack",
    "PackProblem",
    "PackTable",
    "Picture",
    "Place",
    "Plan",
    "PlanPart",
    "Search",
    "Searcher",
    "Settings",
    "SpecError",
    "View",
    "below",
    "progress",
    "running",
]
