"""The labelling of one expert-iteration round, with LaneSampler and with neal, and where its time goes.

A round is the heuristic sweep and the rollouts on Solomon's training split at 10, 15 and 20 customers, in one
process. The cached OR-Tools references are left out. Run it on an idle machine.
"""

import argparse
import cProfile
import pstats
import time

import dimod
import neal

from routefold import LaneSampler
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.data.datasets import Solomon
from routefold.data.drafts.options import ReadOptions
from routefold.learning.networks.scorer import LearnedScorer, load_scorer
from routefold.learning.oracles.pipeline import RewardOracle
from routefold.problem.instance import Instance
from routefold.qubo.position import PositionEncoding
from routefold.solvers.pipeline import PipelineSolver

STAGES = {
    "sampling": ("lanes.py", "sample"),
    "folding, the network included": ("folding.py", "fold"),
    "of the network, features": ("paper.py", "merge_features"),
    "of which the network": ("merge.py", "predict"),
    "building QUBOs": ("position.py", "encode"),
    "decoding and raw figures": ("pipeline.py", "_measure"),
    "repair": ("repair.py", "repair"),
}


def label(sampler: dimod.Sampler, scorer: LearnedScorer, instances: list[Instance]) -> float:
    oracle = RewardOracle(PipelineSolver(None, MidpointCoarsening(0.5), PositionEncoding(), sampler))
    start = time.perf_counter()
    for instance in instances:
        for guide in (None, scorer):
            oracle.explore(instance, guide, seed=0, reference=None)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take only every so many instances")
    options, scorer = parser.parse_args(), load_scorer("sage")
    instances = [each for size in (10, 15, 20) for each in Solomon("train").instances(size, ReadOptions())][
        :: options.every
    ]
    samplers = (LaneSampler(), neal.SimulatedAnnealingSampler())
    label(samplers[0], scorer, instances[::10])  # compiles
    ours, theirs = map(sum, zip(*([label(sampler, scorer, [each]) for sampler in samplers] for each in instances)))
    print(f"{len(instances)} instances: lanes {ours:.1f} s, neal {theirs:.1f} s, {theirs / ours:.1f} times as fast")
    profile = cProfile.Profile()
    total = profile.runcall(label, samplers[0], scorer, instances)
    calls = pstats.Stats(profile).stats
    for stage, (file, function) in STAGES.items():
        seconds = sum(entry[3] for (path, _, name), entry in calls.items() if path.endswith(file) and name == function)
        print(f"{stage}: {seconds / total:.0%}")


if __name__ == "__main__":
    main()
