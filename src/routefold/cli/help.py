"""A command's `--help`. Groups and defaults come from its config, and meanings from the reference of keys."""

import json
import re
import textwrap
from fnmatch import fnmatch
from importlib import resources
from typing import Any, NamedTuple

from omegaconf import OmegaConf

from routefold.config import composing
from routefold.config.composing import Configs
from routefold.former.configs import OPTIONS as FORMER_OPTIONS
from routefold.runs.folder import flatten

_WIDTH = 120


class Page(NamedTuple):
    examples: tuple[str, ...]  # the arguments after the command
    keys: str  # patterns of the main keys, in the order in which they are shown


PAGES = {
    "solve": Page(
        (
            "instance=data/bakery.csv capacity=40 time_limit=2",
            "instance=data/deliveries.csv fleet=data/deliveries.fleet.csv speed=35",
            "instance=R101 solver=refolding max_calls=10",
        ),
        "instance time_limit max_calls threads objective seed solver.start out capacity vehicles fleet matrix "
        "distances speed depot open_routes max_duration max_distance skip_impossible customers rounding columns.id",
    ),
    "check": Page(
        ("instance=R101 solution=R101.sol rounding=dimacs", "instance=stops.csv capacity=40 solution=solution.sol"),
        "instance solution rounding customers capacity vehicles fleet matrix distances speed depot open_routes",
    ),
    "train": Page(
        (
            "experiment=starter out=outputs/starter",
            "solver=refolding dataset=solomon training.rounds=5",
            "--multirun experiment=quick scorer=sage,gat seed=0,1",
        ),
        "training.rounds training.epochs training.max_minutes training.learning_rate training.batch_size "
        "validation.* customers dataset.count max_calls test.customers scorer.weights seed workers out",
    ),
    "evaluate": Page(
        (
            "solver=exchange scorer=successor dataset=solomon time_limit=2",
            "--multirun solver=refolding scorer=refolder,savings max_calls=1,10 customers=100",
            "experiment=penalties",
        ),
        "customers dataset.count seeds time_limit max_calls threads objective reference rounding scorer.weights "
        "optimized_metric workers scheduler out",
    ),
    "embed": Page(
        ("customers=[6,10] embedding.targets=[zephyr12]", "solver=exchange customers=100 max_calls=100"),
        "embedding.* customers dataset.count seeds max_calls workers scheduler out",
    ),
    "export": Page(
        ("instance=R105 max_calls=200 out=outputs/posed", "dataset=solomon solver=refolding max_calls=5 format=qs"),
        "instance count format family proof_seconds max_calls time_limit customers seeds workers out",
    ),
    "decode": Page(
        ("qubo=posed/qubos/first.bqm samples=samples.json", "qubo=posed/qubos/first.qs samples=bits.npy repair=true"),
        "*",
    ),
    "benchmark": Page(
        ("qubos=outputs/posed sampler=neal", "--multirun qubos=outputs/posed sampler=lanes,neal,tabu workers=1"),
        "qubos families seeds reads sweeps min_seconds target_gap sample_options hints threads workers out",
    ),
    "report": Page(("runs=outputs/sweep", "runs=outputs/sweep measure=raw_violations"), "*"),
    "dashboard": Page(("entity=my-team", "entity=my-team save=false"), "entity project save"),
    "sync": Page(("runs=outputs/sweep", "runs=outputs/sweep entity=my-team again=true"), "runs entity project again"),
    "compile": Page(("", "workers=4"), "workers"),
}


def help_text(command: str, configs: Configs, overrides: list[str], resolve: bool = False) -> str:
    """With `overrides`, it shows the keys and values that those lead to."""
    composing.offer_folders(None, None)
    composed, page = configs.compose(overrides), PAGES[command]
    with composing.current(composed):
        values = flatten(composing.plain(composed, resolve))
    choices: Any = OmegaConf.to_container(composed.hydra.runtime.choices)
    sections = {
        "Examples": [f"  routefold {command} {example}".rstrip() for example in page.examples],
        "Groups, chosen as group=option. The option in use is in brackets": _table(_groups(command, configs, choices)),
        "Main keys, set as key=value": _table(_keys(page, values)),
    }
    return "\n\n".join(
        [
            composed.hydra.help.header,
            *("\n".join([f"{title}:", *lines]) for title, lines in sections.items() if lines),
            "--cfg job prints every key with its value, and --multirun sweeps over values such as a,b,c.",
        ]
    )


def _groups(command: str, configs: Configs, choices: dict[str, Any]) -> dict[str, str]:
    rows, loader = {}, configs.loader()
    for group in sorted(
        filter(str.isidentifier, choices), key=lambda name: (name not in ("experiment", "solver"), name)
    ):
        options = [name for name in loader.get_group_options(group) if f"{group}={name}" not in FORMER_OPTIONS]
        if group == "experiment":
            studies: Any = {name: loader.repository.load_config(f"{group}/{name}") for name in options}
            options = [name for name in options if studies[name].config.get("made_for", command) == command]
        if options:
            rows[group] = " ".join(f"[{name}]" if name == choices[group] else name for name in options)
    return rows


def _keys(page: Page, values: dict[str, Any]) -> dict[str, str]:
    reference = (resources.files("routefold.conf") / "keys.md").read_text(encoding="utf-8")
    meanings = dict(re.findall(r"^\| `(\S+)` \|.*\| (.+) \|$", reference, re.MULTILINE))
    return {
        f"{key}={_shown(values[key])}": re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", meanings[key]).replace("`", "")
        for pattern in page.keys.split()
        for key in values
        if fnmatch(key, pattern) and key in meanings
    }


def _shown(value: Any) -> str:
    """A value that the user must give, or that follows from others, is left open."""
    text = value if isinstance(value, str) else json.dumps(value, separators=(",", ":")).replace('"', "")
    return "..." if text == "???" or "${" in text or len(text) > 20 else text


def _table(rows: dict[str, str]) -> list[str]:
    indent = max(map(len, rows), default=0) + 4
    return [
        textwrap.fill(text, _WIDTH, initial_indent=f"  {name}".ljust(indent), subsequent_indent=" " * indent)
        for name, text in rows.items()
    ]
