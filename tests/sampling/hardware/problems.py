"""One-hot QUBOs whose feasible samples are easy to tell."""

import itertools

import dimod
import numpy as np


def assignment(ends, links=None, seed=0, conflicts=0):
    """Match `ends` tails to as many heads over `links` allowed pairs, which include every (end, end)."""
    rng = np.random.default_rng(seed)
    others = list(itertools.permutations(range(ends), 2))
    rng.shuffle(others)
    pairs = sorted([(end, end) for end in range(ends)] + others[: (links or ends * ends) - ends])
    bqm = dimod.BQM({pair: rng.uniform(0, 0.5) for pair in pairs}, {}, 0, "BINARY")
    for side, end in itertools.product((0, 1), range(ends)):
        bqm.add_linear_equality_constraint([(pair, 1) for pair in pairs if pair[side] == end], 1, -1)
    chained = [(a, b) for a in pairs for b in pairs if a[1] == b[0] and a[0] != a[1] and b[0] != b[1]]
    for index in rng.permutation(len(chained))[:conflicts]:
        bqm.add_quadratic(*chained[index], 1)
    return bqm


def matching_share(samples):
    """The share of reads that use each tail and each head once."""
    pairs = np.array(list(samples.variables))
    ends = np.arange(pairs.max() + 1)
    uses = samples.record.sample @ np.hstack([pairs[:, :1] == ends, pairs[:, 1:] == ends]).astype(int)
    return np.average((uses == 1).all(axis=1), weights=samples.record.num_occurrences)


def conflicts(size, seed=0):
    """Choose among gains, of which about three in `size` pairs exclude each other."""
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in itertools.combinations(range(size), 2) if rng.random() < 3 / size]
    return dimod.BQM(dict(enumerate(rng.uniform(-1, 0.3, size))), dict.fromkeys(pairs, 1.5), 0, "BINARY")
