"""Random numbers for the search. The generator's state is a field of the search's status record."""

import numpy as np

from routefold.jit import internal


@internal
def bits(status: np.record) -> np.uint64:
    """Return 64 random bits from the SplitMix64 generator of Steele, Lea and Flood."""
    status.random += np.uint64(0x9E3779B97F4A7C15)
    return mixed(status.random)


@internal
def mixed(word: np.uint64) -> np.uint64:
    """Scramble a word with SplitMix64's output function, which also serves as a hash."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@internal
def uniform(status: np.record) -> float:
    """Return a uniform random number in the open interval (0, 1)."""
    return (np.int64(bits(status) >> np.uint64(12)) + 0.5) * 2.0**-52


@internal
def index(status: np.record, count: int) -> np.uint32:
    """Return a uniform random integer from 0 to `count` - 1."""
    return np.uint32(((bits(status) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))


# The exponential distribution is tabulated at 4096 quantiles, so that a draw needs no logarithm.
_QUANTILES = -np.log((np.arange(4096) + 0.5) / 4096).astype(np.float32)


@internal
def exponential(word: np.uint64) -> float:
    """Turn the top 12 of 64 random bits into an exponentially distributed number with mean 1."""
    return np.float64(_QUANTILES[word >> np.uint64(52)])
