"""Random numbers for kernels: SplitMix64, with its state in an array that the caller owns."""

import numpy as np
from numpy.typing import NDArray

from moevrp.engine.jit import inline

Rng = NDArray[np.uint64]


def seeded(seed: int) -> Rng:
    """A new stream."""
    return np.array([seed], np.uint64)


@inline
def scramble(bits: np.uint64) -> np.uint64:
    """Mix 64 bits, so that near inputs give unrelated outputs."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(rng: Rng) -> float:
    """A number from 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(np.int64(scramble(rng[0]) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(rng) * count)
