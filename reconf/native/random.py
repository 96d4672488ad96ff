"""Random numbers that are the same in Python and compiled."""

from reconf.native.bundle import Bundle, Ints
from reconf.native.kernels import kernel

# Working in 63 bits makes Python's unbounded integers and the machine's wrapping ones agree.
MASK = (1 << 63) - 1


class Random(Bundle):
    """A counter passed through a multiply-and-shift mixer, so that neighbouring seeds give unrelated streams."""

    state: int

    @staticmethod
    def seeded(seed: int, stream: int = 0) -> "Random":
        return Random(state=mix((mix(seed & MASK) + stream) & MASK))


def wrapped(a: int, b: int, c: int) -> int:
    """a × b + c in 63 bits, for hashes. Kernels may call it; their own operators must not overflow."""
    return (a * b + c) & MASK


@kernel(inline=True)
def mix(bits: int) -> int:
    bits = wrapped(bits ^ (bits >> 30), 0x3F58476D1CE4E5B9, 0)
    bits = wrapped(bits ^ (bits >> 27), 0x14D049BB133111EB, 0)
    return bits ^ (bits >> 31)


@kernel(inline=True)
def bits(random: Random) -> int:
    """63 random bits."""
    random.state = wrapped(random.state, 1, 0x1E3779B97F4A7C15)
    return mix(random.state)


@kernel(inline=True)
def below(random: Random, bound: int) -> int:
    """A whole number from 0 to `bound` - 1, for a bound of at most 2^31."""
    return ((bits(random) >> 31) * bound) >> 32


@kernel(inline=True)
def uniform(random: Random) -> float:
    """A number strictly between 0 and 1."""
    return ((bits(random) >> 11) + 0.5) / 4503599627370496.0


@kernel(inline=True)
def chance(random: Random, probability: float) -> bool:
    return uniform(random) < probability


@kernel
def shuffle(random: Random, items: Ints, count: int) -> None:
    """Shuffles the first `count` items."""
    for i in range(1, count):
        j = below(random, i + 1)
        items[i], items[j] = items[j], items[i]
