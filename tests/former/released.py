"""Objects as a program for release 0.3 makes them. The samples in `stored/release-0.3` were made from these."""

from functools import partial

from routefold.learning.feature_sets import LinkFeatures
from routefold.learning.losses import Softmax
from routefold.learning.reward import Reward
from routefold.learning.scorer import load_scorer
from routefold.learning.settings import Training
from routefold.solvers.multilevel.solver import MultilevelSolver
from routefold.solvers.multilevel.tuning import Tuning

import routefold
from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer
from routefold.qubo.position import PositionEncoding
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pipeline import PipelineSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.refolding.solver import RefoldingSolver

LANES = routefold.LaneSampler()
OBJECTS = {
    "instance": partial(routefold.read, "generated-R1-6-1"),
    "scorer": partial(load_scorer, "successor"),
    "features": LinkFeatures,
    "loss": Softmax,
    "reward": Reward,
    "training": Training,
    "chip": SimulatedQpuSampler,
    "pipeline": lambda: PipelineSolver(HeuristicScorer(), ExactCoarsening(), PositionEncoding(), LANES),
    "refolding": lambda: RefoldingSolver(SavingsScorer(), LANES),
    "multilevel": lambda: MultilevelSolver(SavingsScorer(), LANES, max_calls=2),
    "tuned": lambda: MultilevelSolver(load_scorer("sage"), LANES, tuning=Tuning(hot=1.2), objective="vehicles"),
    "pyvrp": PyVrpSolver,
    "ortools": OrToolsSolver,
}
SMALL = "seed=0 reference=false workers=1 logger=none"
GRID = f"customers=6 dataset.count=1 {SMALL}"
COMMANDS = {
    "solve": "solve instance=generated-R1-6-1 max_calls=2 encoding=link",
    "grid": f"evaluate solver=multilevel max_calls=2 {GRID}",
    "search": (
        "evaluate -m hydra/sweeper=optuna hydra.sweeper.n_trials=2 hydra.sweeper.n_jobs=1 hydra.sweeper.sampler.seed=0 "
        f"solver=multilevel max_calls=range(2,99) optimized_metric=cost dataset.split=train {GRID}"
    ),
}


def evaluate_objects(out):
    return routefold.evaluate(*SMALL.split(), solver=OBJECTS["multilevel"](), dataset=[OBJECTS["instance"]()], out=out)
