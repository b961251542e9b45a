"""The names of earlier releases, which keep working. Nothing that does the work is written here."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each module that the docs or a shipped config have named, or that the pickle of an offered object names, and where
# its names are today.
MODULES = {
    "routefold.cli.building": "routefold.config.building",
    "routefold.cli.calling": "routefold.jobs.calling",
    "routefold.cli.job": "routefold.jobs.context.job",
    "routefold.cli.planning": "routefold.jobs.planning",
    "routefold.cli.sweeping": "routefold.jobs.sweeping",
    "routefold.data.draft": "routefold.data.drafts.draft",
    "routefold.data.options": "routefold.data.drafts.options",
    "routefold.learning.architecture": "routefold.learning.inference.architecture",
    "routefold.learning.convolutions": "routefold.learning.networks.convolutions",
    "routefold.learning.feature_sets": "routefold.learning.features.sets",
    "routefold.learning.losses": "routefold.learning.fitting.losses",
    "routefold.learning.network": "routefold.learning.networks.network",
    "routefold.learning.oracle": "routefold.learning.oracles.oracle",
    "routefold.learning.recipes": "routefold.learning.features.recipes",
    "routefold.learning.refolding_oracle": "routefold.learning.oracles.refolding",
    "routefold.learning.result": "routefold.learning.training.result",
    "routefold.learning.reward": "routefold.learning.oracles.reward",
    "routefold.learning.reward_oracle": "routefold.learning.oracles.pipeline",
    "routefold.learning.route_oracle": "routefold.learning.oracles.exchange",
    "routefold.learning.schedules": "routefold.learning.fitting.schedules",
    "routefold.learning.scorer": "routefold.learning.networks.scorer",
    "routefold.learning.settings": "routefold.learning.training.settings",
    "routefold.learning.successor": "routefold.learning.networks.successor",
    "routefold.learning.trunks": "routefold.learning.networks.trunks",
    "routefold.learning.weights": "routefold.learning.networks.weights",
    "routefold.sampling.hardware.archive": "routefold.sampling.hardware.service.archive",
    "routefold.sampling.hardware.device": "routefold.sampling.hardware.chips.device",
    "routefold.solvers.multilevel": "routefold.former.multilevel",
    "routefold.solvers.multilevel.solver": "routefold.former.multilevel.solver",
    "routefold.solvers.multilevel.tuning": "routefold.former.multilevel.tuning",
}


class _FormerModules(MetaPathFinder, Loader):
    """Importing a former name gives today's module itself, so that classes and patches are shared."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, _FormerModules())
