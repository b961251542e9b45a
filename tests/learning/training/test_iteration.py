"""The loop asks nothing of an example but rows and labels, so it can train more than scorers of pairs."""

from functools import partial

import numpy as np
import pytorch_lightning as lightning
import torch
from torch_geometric.data import Data

from routefold.learning.algorithms.imitation import Imitation
from routefold.learning.algorithms.stages import Stages
from routefold.learning.fitting.fit import Fitting
from routefold.learning.fitting.schedules import constant
from routefold.learning.oracles.oracle import Example
from routefold.learning.training.curriculum import Curriculum
from routefold.learning.training.iteration import ExpertIteration
from routefold.learning.training.labelling import Labelling
from routefold.learning.training.settings import Training
from routefold.learning.training.timetable import Timetable
from routefold.runs.journal import Journal
from routefold.runs.runner import Runner
from routefold.runs.tracking import Tracker
from routefold.runs.workers import LocalWorkers
from tests.instances import random_instance
from tests.networks import Flat


class Rows(Flat):
    def graph(self, instance, rows):
        return Data(pair_features=torch.tensor(rows, dtype=torch.float32), num_nodes=len(rows))


class SignOracle:
    needs_reference = False

    def explore(self, instance, scorer, seed, reference):
        rows = np.random.default_rng(seed).normal(size=(50, 3))
        agreed = scorer and np.mean((scorer.score(instance, rows) > 0.5) == (rows[:, 0] > 0))
        return [{"rows": rows.tolist(), "agreed": agreed}]

    def examples(self, instance, history):
        return [Example(instance, rows, rows[:, 0] > 0) for rows in (np.array(found["rows"]) for (found,) in history)]

    def figures(self, histories):
        return {"agreed": histories[0][-1][0]["agreed"]}

    def judge(self, cases):
        return None


def test_a_perceptron_learns_from_rows_and_guides_the_next_round(tmp_path):
    instances = [random_instance(seed, 3) for seed in range(4)]
    runner, settings = Runner(LocalWorkers(1), Journal(tmp_path)), Training(batch_size=1)
    plan = Stages({"imitation": Imitation()}, {"imitation": 1}), Curriculum(instances, list, settings)
    labelling, timetable = Labelling(SignOracle(), runner, seed=0), Timetable(settings, runner.journal)
    trainer = partial(lightning.Trainer, max_epochs=5, enable_progress_bar=False, enable_model_summary=False)
    fitting = Fitting(trainer, partial(torch.optim.Adam, lr=0.1), constant)
    torch.manual_seed(0)
    _, second = ExpertIteration(Rows(8), None, *plan, timetable, fitting, labelling, tmp_path, Tracker()).rounds()
    assert second.labelled["agreed"] > 0.85
    assert second.fitted["val_auc"] > 0.95
