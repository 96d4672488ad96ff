"""A design as genes, which are the buffers and then the rates, and its score for the search."""

import math

import numpy as np

from reconf.formula.native import ClosureProgram, Output, Program, Reads
from reconf.formula.nodes import Call, Formula
from reconf.formula.types import NUMBER, ListOf
from reconf.native import Bundle, Floats, Routine, floats, kernel
from reconf.pack.goal import Goal
from reconf.packs.buffers.expansion import Expansion, blocking, expand, new_expansion
from reconf.packs.buffers.network import Network, Ranges
from reconf.search.fronts import FLAWS
from reconf.search.nsga import Designs

ROUGH, CLOSE, FINE = 1e-3, 1e-6, 1e-10  # tolerances of the expansion method
# The search presses against the rules, and the verifier's figures differ from its own in the last digits.
CAUTION = 1e-7
_DIGITS = 6  # of a rate


class Scoring(Bundle):
    expansion: Expansion
    genes: Floats
    low: Floats
    high: Floats
    grain: Floats  # by station: how many values its rate can take between two whole numbers
    formulas: Routine  # lists the shortfall of each rule, and then the costs
    output: Output
    rules: int
    score: Floats


@kernel
def score_design(scoring: Scoring) -> None:
    network, genes, score, stations = scoring.expansion, scoring.genes, scoring.score, len(scoring.grain)
    for station in range(stations):
        gene, grain = stations + station, scoring.grain[station]
        genes[gene] = min(max(math.floor(genes[gene] * grain + 0.5) / grain, scoring.low[gene]), scoring.high[gene])
        network.buffer[station], network.rate[station] = genes[station], genes[gene]
    expand(network)
    scoring.output.failed = 0
    scoring.formulas()
    failed, shortfall = scoring.output.failed, 0.0
    for rule in range(scoring.rules):
        shortfall += math.inf if failed else scoring.output.values[rule]
    score[0], score[1] = 2.0 if failed else 1.0 if shortfall > 0.0 else 0.0, shortfall
    for place in range(FLAWS, len(score)):
        score[place] = math.inf if failed else scoring.output.values[scoring.rules + place - FLAWS]


@kernel(inline=True)
def _buffer(network: Expansion, station: int) -> float:
    return network.buffer[station]


@kernel(inline=True)
def _rate(network: Expansion, station: int) -> float:
    return network.rate[station]


@kernel(inline=True)
def _blocking(network: Expansion, station: int) -> float:
    return blocking(network, station) * (1.0 + CAUTION)


@kernel(inline=True)
def _throughput(network: Expansion) -> float:
    return network.throughput * (1.0 - CAUTION)


_READS: Reads = {"buffer": _buffer, "rate": _rate, "blocking": _blocking, "throughput": _throughput}


class Model:
    """Compiles the goal once, and gives each thread a problem of its own to search on."""

    def __init__(self, network: Network, ranges: Ranges, goal: Goal, *, native: bool) -> None:
        self.network, self.goal, self.native = network, goal, native
        self.low, self.high = (np.array([*design.buffers, *design.rates], float) for design in ranges)
        listed = Formula(Call(ListOf(NUMBER), "list", (*goal.shortfalls(), *goal.costs())))
        self._program = (Program if native else ClosureProgram)([listed], goal.spec.scope.epoch, Expansion, _READS)

    def designs(self, tolerance: float) -> Designs:
        stations, ranks = len(self.network.order), len(self.goal.ranks)
        expansion = new_expansion(self.network, tolerance)
        bound, box = self._program.bind(expansion), {"low": self.low, "high": self.high}
        scoring = Scoring(
            expansion=expansion,
            genes=floats(2 * stations),
            grain=10.0 ** np.maximum(0, _DIGITS - 1 - np.floor(np.log10(self.low[stations:]))),
            formulas=bound.routines[0],
            output=bound.output,
            rules=len(self.goal.rules),
            score=floats(FLAWS + ranks),
            **box,
        )
        return Designs(
            genes=scoring.genes,
            whole=np.repeat([1, 0], stations),
            flaws=FLAWS if self.goal.sense == "pareto" else FLAWS + ranks - 1,  # earlier ranks outrank the last
            score=scoring.score,
            evaluate=Routine.of(score_design, scoring, native=self.native),
            **box,
        )
