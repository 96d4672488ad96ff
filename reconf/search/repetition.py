"""Genetic operators on permutations with repetition, in which a job's k-th gene stands for its k-th operation."""

from reconf.native import Bundle, Ints, Random, below, ints, kernel
from reconf.search.orders import move_item


class Jobs(Bundle):
    first: Ints  # by job: how many operations the jobs before it have
    # Scratch, by job and by operation.
    seen: Ints
    implanted: Ints


def jobs_with(first: Ints, operations: int) -> Jobs:
    return Jobs(first=first, seen=ints(len(first)), implanted=ints(operations))


@kernel
def rewind(jobs: Jobs) -> None:
    for job in range(len(jobs.first)):
        jobs.seen[job] = 0


@kernel(inline=True)
def next_operation(jobs: Jobs, job: int) -> int:
    """The operation that a gene stands for, when genes are read in turn after `rewind`."""
    jobs.seen[job] += 1
    return jobs.first[job] + jobs.seen[job] - 1


@kernel
def generalized_order_crossover(
    jobs: Jobs, parents: Ints, receiver: int, donor: int, begin: int, length: int, child: Ints
) -> None:
    """Bierwirth's GOX. A stretch of the donor goes where the receiver has its first operation, and the receiver loses
    those operations elsewhere. A stretch that wraps around the end keeps its own places instead.

    Parents are given by where they begin. Afterwards `jobs.implanted` tells which operations came from the donor.
    """
    size, anchor = len(child), -1
    wrapped = max(0, begin + length - size)
    rewind(jobs)
    for k in range(size):
        operation = next_operation(jobs, parents[donor + k])
        jobs.implanted[operation] = int(k < wrapped or begin <= k < begin + length)
        if k == begin and wrapped == 0:
            anchor = operation
        if k < wrapped or k >= begin:
            child[k] = parents[donor + k]
    rewind(jobs)
    place = wrapped
    for k in range(size):
        operation = next_operation(jobs, parents[receiver + k])
        if operation == anchor:
            for taken in range(begin, begin + length):
                child[place] = parents[donor + taken]
                place += 1
        if not jobs.implanted[operation]:
            child[place] = parents[receiver + k]
            place += 1


@kernel
def cross_at_random(random: Random, jobs: Jobs, parents: Ints, receiver: int, donor: int, child: Ints) -> None:
    """GOX with a stretch of between a third and a half of the genes."""
    size = len(child)
    length = max(1, size // 3 + below(random, size // 2 - size // 3 + 1))
    generalized_order_crossover(jobs, parents, receiver, donor, below(random, size), length, child)


@kernel
def position_mutation(random: Random, genes: Ints) -> None:
    """Moves one gene to another position."""
    if len(genes) > 1:
        source, target = below(random, len(genes)), below(random, len(genes) - 1)
        move_item(genes, source, target + int(target >= source))
