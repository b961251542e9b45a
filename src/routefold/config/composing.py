"""Composing a command's config, as Hydra's own entry point does, but without its hold on the process."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import JobRuntime, setup_globals
from hydra.errors import ConfigCompositionException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict, read_write

from routefold.config.messages import config_message
from routefold.config.overrides import key_of
from routefold.config.shorthands import spelt_out
from routefold.errors import InputError

SHIPPED = "pkg://routefold.conf"


@dataclass(frozen=True)
class Configs:
    """Where a command's config comes from: `--config-name`, `--config-path` and `--config-dir`."""

    name: str
    path: str = SHIPPED
    folder: Path | None = None

    def loader(self) -> ConfigLoaderImpl:
        setup_globals()
        version.setbase("1.3")
        JobRuntime().set("name", "job")
        search_path = create_config_search_path(self.path)
        if self.folder is not None:
            if not self.folder.is_dir():
                raise InputError(f"--config-dir {self.folder}: no such folder")
            search_path.prepend("command-line", f"file://{self.folder}", SearchPathQuery(provider="schema"))
        return ConfigLoaderImpl(search_path)

    def compose(self, overrides: Sequence[str], mode: RunMode = RunMode.RUN) -> DictConfig:
        return self.loader().load_configuration(self.name, spelt_out(overrides), mode)

    def options(self, group: str) -> dict[str, Any]:
        """The node that each option of a group holds, unresolved."""
        loader, nodes = self.loader(), {}
        for option in loader.get_group_options(group):
            found: Any = loader.repository.load_config(f"{group}/{option}")
            node: Any = OmegaConf.to_container(found.config)
            nodes[option] = node.get(group) if found.header.get("package") == "_global_" else node
        return {option: node for option, node in nodes.items() if isinstance(node, dict)}

    def compose_what_fits(
        self, overrides: Sequence[str], mode: RunMode = RunMode.RUN
    ) -> tuple[DictConfig, dict[str, str]]:
        """Leaves out the overrides of keys that the chosen options lack, and gives a message for each."""
        lacking: dict[str, str] = {}
        while True:
            kept = [override for override in overrides if key_of(override) not in lacking]
            try:
                return self.compose(kept, mode), lacking
            except ConfigCompositionException as error:
                found = re.search(r"Could not override '([^']+)'", str(error))
                if not found or found[1] not in map(key_of, kept) or found[1].startswith("hydra"):
                    raise
                lacking[found[1]] = config_message(error)


@cache
def defaults(command: str) -> dict[str, Any]:
    """The command's config without overrides, unresolved."""
    return plain(Configs(command).compose([]), resolve=False)


def plain(composed: DictConfig, resolve: bool) -> dict[str, Any]:
    """As plain data, without Hydra's own settings."""
    own = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
    OmegaConf.copy_cache(composed, own)
    content: Any = OmegaConf.to_container(own, resolve=resolve)
    return content


def offer_folders(run: Path | None, sweep: Path | None) -> None:
    """What `${run_folder:}` and `${sweep_folder:}` stand for. Resolvers, since a path may itself hold `${`."""
    for name, folder in (("run_folder", run), ("sweep_folder", sweep or run)):
        OmegaConf.register_new_resolver(name, lambda place=folder and str(folder): place, replace=True)


@contextmanager
def current(composed: DictConfig, number: int | None = None) -> Iterator[None]:
    """Let `${hydra:...}` resolve against `composed`, as it does inside a job."""
    before = HydraConfig.instance().cfg
    if number is not None:
        with read_write(composed.hydra), open_dict(composed.hydra):
            composed.hydra.job.id = composed.hydra.job.num = number
    HydraConfig.instance().set_config(composed)
    try:
        yield
    finally:
        HydraConfig.instance().cfg = before
