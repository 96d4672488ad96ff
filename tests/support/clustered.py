"""Random generalized tours, and their optima by enumeration."""

import itertools

import numpy as np

import reconf


def random_legs(seed, sizes, kind):
    """The cluster of each node, in no order, and a matrix that is symmetric, directed, or directed with gaps."""
    random = np.random.default_rng(seed)
    cluster = random.permutation(np.repeat(np.arange(len(sizes)), sizes))
    legs = random.integers(1, 100, (len(cluster), len(cluster))).astype(float)
    if kind == "gaps":
        legs[random.random(legs.shape) < 0.3] = np.inf
    legs = legs + legs.T if kind == "symmetric" else legs
    np.fill_diagonal(legs, 0.0)
    return cluster, legs


def problem_of(cluster, legs, **solver):
    nodes = [{"id": node + 1, "cluster": int(group)} for node, group in enumerate(cluster)]
    data = {"nodes": nodes, "legs": np.where(np.isinf(legs), -1, legs).tolist()}
    distance = "if(legs[a.id, b.id] < 0, inf, legs[a.id, b.id])"
    return reconf.load({"pack": "gtsp", "data": data, "semantics": {"distance": distance}, "solver": solver})


def length_of(legs, tour):
    return legs[tour, np.roll(tour, -1)].sum()


def best_for_order(cluster, legs, order):
    choices = np.array(list(itertools.product(*(np.flatnonzero(cluster == group) for group in order))))
    return legs[choices, np.roll(choices, -1, axis=1)].sum(axis=1).min()


def optimum(cluster, legs):
    return min(best_for_order(cluster, legs, (0, *rest)) for rest in itertools.permutations(range(1, max(cluster) + 1)))
