"""Random lengths of time, and the formula functions that make them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reconf.formula.application import BAD
from reconf.formula.nodes import Node, Read
from reconf.formula.scope import Arguments, HostFunction
from reconf.formula.types import NUMBER, ListOf, Simple, Type

DISTRIBUTION = Simple("distribution")


@dataclass(frozen=True)
class Distribution:
    mean: float
    scv: float  # the variance over the squared mean
    draw: Callable[[np.random.Generator, int], NDArray[np.float64]]
    memoryless: bool = False


@dataclass(frozen=True)
class Unsound:
    """What is wrong with the parameters of a distribution."""

    message: str
    hint: str


def exponential(mean: float) -> Distribution | Unsound:
    hint = "Give the mean time. For a rate, write exponential(1 / rate)."
    return _unless_positive(mean, hint) or Distribution(mean, 1.0, lambda r, n: r.exponential(mean, n), True)


def lognormal(mu: float, sigma: float) -> Distribution | Unsound:
    hint = (
        "mu and sigma are the mean and the deviation of the time's logarithm. For the time's own, use gamma(mean, cv)."
    )
    if not (0 <= sigma <= 10 and abs(mu) <= 100):
        return Unsound(f"lognormal needs mu within ±100 and sigma from 0 to 10, but has {mu:g} and {sigma:g}", hint)
    return Distribution(math.exp(mu + sigma**2 / 2), math.expm1(sigma**2), lambda r, n: r.lognormal(mu, sigma, n))


def gamma(mean: float, cv: float) -> Distribution | Unsound:
    hint = "Write gamma(mean, cv), where cv is the standard deviation over the mean."
    if not 0 <= cv <= 100:
        return Unsound(f"cv must be from 0 to 100, but is {cv:g}", hint)
    if cv < 1e-9:
        return constant(mean)
    scv = cv**2
    return _unless_positive(mean, hint) or Distribution(
        mean, scv, lambda r, n: r.gamma(1 / scv, mean * scv, n), cv == 1
    )


def constant(time: float) -> Distribution | Unsound:
    return _unless_positive(time, "Correct the data.") or Distribution(time, 0.0, lambda _, n: np.full(n, float(time)))


def empirical(observed: list[float | None]) -> Distribution | Unsound:
    times, hint = np.array([time for time in observed if time is not None], float), "Give a list of observed times."
    if not len(times):
        return Unsound("the list of times is empty", hint)
    if times.min() < 0:
        return Unsound(f"a time cannot be negative, but the list holds {times.min():g}", hint)
    mean = float(times.mean())
    return _unless_positive(mean, hint) or Distribution(
        mean, float(times.var()) / mean**2, lambda r, n: r.choice(times, n)
    )


def _unless_positive(mean: float, hint: str) -> Unsound | None:
    return (
        None if 1e-100 < mean < 1e100 else Unsound(f"the mean time must be above 0 and finite, but is {mean:g}", hint)
    )


def _typed(name: str, parameters: tuple[Type, ...], arguments: Arguments) -> Node:
    if not arguments.expect(len(parameters)):
        return BAD
    taken = tuple(arguments.take(index, kind) for index, kind in enumerate(parameters))
    return Read(DISTRIBUTION, name, taken, origin=arguments.origin)


_SIGNATURES: dict[Callable[..., Distribution | Unsound], tuple[Type, ...]] = {
    exponential: (NUMBER,),
    lognormal: (NUMBER, NUMBER),
    gamma: (NUMBER, NUMBER),
    constant: (NUMBER,),
    empirical: (ListOf(NUMBER),),
}
MEANINGS = {make.__name__: make for make in _SIGNATURES}
FUNCTIONS: dict[str, HostFunction] = {
    make.__name__: partial(_typed, make.__name__, parameters) for make, parameters in _SIGNATURES.items()
}
