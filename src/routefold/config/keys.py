"""Which keys of its config a job reads. A setting that changes nothing must never look like an experiment."""

import re
from collections.abc import Iterable
from dataclasses import fields
from enum import IntEnum
from typing import Any, NamedTuple

from routefold.config.building import SPECIAL, parameters
from routefold.config.composing import defaults
from routefold.config.objects import Given
from routefold.config.overrides import is_group
from routefold.data.drafts.options import ReadOptions
from routefold.errors import nearest, unknown_key
from routefold.former.configs import ONCE_ACCEPTED
from routefold.runs.folder import flatten

STAGES = ("scorer", "coarsening", "encoding", "penalty", "sampler")
# With these values a limit asks for nothing, so any solver honours it.
_IDLE_LIMITS = {"time_limit": None, "max_calls": None, "threads": 1, "objective": "distance"}
_HARMLESS = _IDLE_LIMITS | {"reference": False}
_OF_THE_TEST = ("dataset", "max_calls", "reference", "baselines")
_OF_IMITATION = ("loss", "training.class_weighted", "oracle.graphs", "oracle.judged", "oracle.judged_calls")
_FROM_COST, _PAPERS_REWARD = "routefold.learning.algorithms.cost.", "routefold.learning.oracles.reward.Reward"
# What a config says about itself.
DESCRIPTIVE = ("built_in", "made_for")
# Shipped samplers that are not offered one of the solver's keys, by the end of their `_target_`.
SAMPLERS_WITHOUT = {
    "sweeps": (
        *("RandomSampler", "ExactSampler", "TabuSampler", "QpuSampler", "DescentSolver", "OnePassSampler"),
        "QaoaSampler",
    ),
    "reads": ("ExactSampler", "OnePassSampler", "QaoaSampler"),
}
_OF_A_NETWORK = ("offset", "weight", "depot_trust", "skip_rate")
_REFERENCE = re.compile(r"""\$\{(?:oc\.[\w.]+:\s*['"]?)?([\w.]+)""")


class Severity(IntEnum):
    """How serious it is to set an unread key in a single run."""

    HARMLESS = 0  # the value is what the job does anyway
    WARNING = 1
    ERROR = 2


class Unread(NamedTuple):
    message: str
    severity: Severity


def unread_keys(unresolved: dict[str, Any], config: dict[str, Any], choices: dict[str, Any]) -> dict[str, Unread]:
    """The groups and keys that the chosen options leave idle, whether or not the user set them, and why."""
    if "solver" not in config:
        return _unread_in_a_benchmark(config, choices) if config["command"] == "benchmark" else {}
    solver, built_in = f"solver={choices.get('solver')}", config.get("built_in", {})
    read, unread = _interpolated(unresolved, ["solver", "oracle", "dataset"]), {}
    for key in (*STAGES, *_IDLE_LIMITS, "reward", "cuts"):
        if key in config and key not in read:
            reason = f"always uses {key}={built_in[key]}" if built_in.get(key) else f"never reads {key}"
            unread[key] = Unread(f"{solver} {reason}", Severity.ERROR)
    if "features" in config and "features" not in read:
        lacking = f"scorer={choices.get('scorer')}" if "scorer" in read else solver
        unread["features"] = Unread(f"{lacking} takes no features", Severity.ERROR)
    if "oracle" in config:
        oracle_lacks_reward = unread.pop("reward", None) is not None
        unread |= _unread_in_training(unresolved, config, solver, oracle_lacks_reward)
        for key in ("solver.scorer", "oracle.solver"):
            unread[key] = Unread(f"training fills it in; set {key.partition('.')[2]} instead", Severity.ERROR)
    if "penalty" in unread and "encoding" in read:
        unread["penalty"] = Unread(f"encoding={choices.get('encoding')} takes no penalty", Severity.WARNING)
    if config["command"] == "evaluate" and "objective" in read and config["objective"] == "vehicles":
        unread["reference"] = Unread("objective=vehicles takes no gap to a reference", Severity.WARNING)
    if "default_split" in config and "default_split" not in read:
        reason = (
            f"dataset={choices.get('dataset')} has a split of its own" if "dataset" in config else "no dataset is read"
        )
        unread["default_split"] = Unread(reason, Severity.WARNING)
    if isinstance(config.get("test"), dict) and config["test"].get("customers") is None:
        reason = "nothing is tested without test.customers, which takes sizes or `all`"
        unread |= {f"test.{key}": Unread(reason, Severity.ERROR) for key in _OF_THE_TEST}
        unread["test.seeds"] = Unread(reason, Severity.WARNING)
    elif isinstance(config.get("test"), dict) and "max_calls" not in config["solver"]:
        unread["test.max_calls"] = Unread(f"{solver} never reads max_calls", Severity.ERROR)
    if _target(config, "solver").startswith("routefold."):
        for key, reason in _idle_by_setting(config, choices, read).items():
            unread.setdefault(key, Unread(reason, Severity.WARNING))
    return unread


def has_papers_oracle(config: dict[str, Any]) -> bool:
    """Whether a training labels by the paper's reward. It is then validated only on a `validation.dataset`."""
    return _target(config, "oracle").endswith(".RewardOracle")


def _unread_in_training(
    unresolved: dict[str, Any], config: dict[str, Any], solver: str, lacks_reward: bool
) -> dict[str, Unread]:
    idle, algorithm = {}, config.get("algorithm") or {}
    if lacks_reward and "reward" not in _interpolated(unresolved, ["algorithm"]):
        idle["reward"] = f"{solver} labels by route cost"
    elif lacks_reward and _target(config, "reward") == _PAPERS_REWARD:
        idle["reward"] = "the paper's rewards rank rollouts just as their cost does; give a reward of your own"
    stages = algorithm["stages"].values() if isinstance(algorithm.get("stages"), dict) else [algorithm]
    if all(isinstance(stage, dict) and str(stage.get("_target_")).startswith(_FROM_COST) for stage in stages):
        idle |= dict.fromkeys(_OF_IMITATION, "only imitation reads it, and this algorithm learns from cost")
    if isinstance(validation := config.get("validation"), dict) and validation.get("dataset") is None:
        idle["validation.customers"] = "without validation.dataset, the sizes are those of training"
        if has_papers_oracle(config):
            reason = f"{solver} is validated only on a validation.dataset"
            idle |= {f"validation.{key}": reason for key in validation if key != "dataset"}
    if "max_calls" not in config["solver"]:
        idle["validation.max_calls"] = f"{solver} never reads max_calls"
    return {key: Unread(reason, Severity.ERROR) for key, reason in idle.items()}


def _unread_in_a_benchmark(config: dict[str, Any], choices: dict[str, Any]) -> dict[str, Unread]:
    sampler, name, idle = _target(config, "sampler"), f"sampler={choices.get('sampler')}", {}
    if sampler.startswith(("routefold.", "dwave.")) and sampler.endswith(SAMPLERS_WITHOUT["sweeps"]):
        idle["sweeps"] = f"{name} takes no sweeps"
    if config["families"]:
        idle["proof_seconds"] = "each of the families has its own"
    return {key: Unread(reason, Severity.WARNING) for key, reason in idle.items()}


def _idle_by_setting(config: dict[str, Any], choices: dict[str, Any], read: set[str]) -> dict[str, str]:
    """Keys that reach one of our solvers, which then has no use for them."""
    idle = {}
    if _target(config, "scorer").endswith(".no_scorer"):
        idle["coarsening"] = "scorer=none folds nothing"
    if config["solver"].get("assignment") is True:
        idle |= dict.fromkeys(("sampler", "solver.reads", "solver.sweeps"), "solver.assignment=true samples nothing")
    if (control := config["solver"].get("control")) is not None:
        unused = "sampler", "penalty", "solver.reads", "solver.sweeps", "solver.warm_start"
        idle |= dict.fromkeys(unused, f"solver.control={control} samples nothing")
    for key, samplers in SAMPLERS_WITHOUT.items():
        target = _target(config, "sampler")
        if key in config["solver"] and target.startswith(("routefold.", "dwave.")) and target.endswith(samplers):
            idle[f"solver.{key}"] = f"sampler={choices.get('sampler')} takes no {key}"
    if "guidance" in config["solver"]:
        idle |= _idle_in_the_search(config, choices)
    leaves_depth_open = "coarsening" in read and config["coarsening"].get("depth") is None
    if _target(config, "scorer").startswith("routefold.") and "tolerance" in config["scorer"] and not leaves_depth_open:
        idle["scorer.tolerance"] = "it sets the depth of folding only where coarsening.depth=null"
    return idle


def _idle_in_the_search(config: dict[str, Any], choices: dict[str, Any]) -> dict[str, str]:
    """Return the parameters of the exchange search that this run does not read, each with the reason."""
    idle, sampler, solver = dict[str, str](), _target(config, "sampler"), config["solver"]
    if _target(config, "scorer").startswith("routefold.coarsening."):
        reason = f"scorer={choices.get('scorer')} gives no probabilities"
        idle |= dict.fromkeys((f"guidance.{key}" for key in _OF_A_NETWORK), reason)
    if isinstance(guidance := solver["guidance"], dict):
        is_hand_made = _target(config, "scorer").startswith("routefold.coarsening.")
        if guidance.get("policy") is False or (is_hand_made and guidance.get("policy") is None):
            idle["guidance.policy_weight"] = "the tabu rule is off; solver.guidance.policy=true turns it on"
    if sampler.startswith(("routefold.", "dwave.", "neal.")) and not sampler.endswith("QpuSampler"):
        idle["qubo.chip_variables"] = f"sampler={choices.get('sampler')} is no chip"
    if sampler.endswith(SAMPLERS_WITHOUT["sweeps"]) or solver.get("assignment") or solver.get("sweeps") == 0:
        idle |= dict.fromkeys(("qubo.start_temperature", "qubo.end_temperature"), "no read follows that schedule")
    if solver.get("objective") == "distance":
        idle["route_removal.share"] = "it is for objective=vehicles"
    return {f"solver.{key}": reason for key, reason in idle.items()}


def covering(key: str, unread: Iterable[str]) -> str | None:
    """The unread key or group that `key` is, or lies in."""
    return next((idle for idle in unread if f"{key}.".startswith(f"{idle}.")), None)


def idle_overrides(overrides: dict[str, str], unread: dict[str, Unread], config: dict[str, Any]) -> dict[str, Unread]:
    found = {}
    for key, value in overrides.items():
        if (idle := covering(key, unread)) is None:
            continue
        reason, severity = unread[idle]
        if config.get("built_in", {}).get(key) == value or (key in _HARMLESS and config[key] == _HARMLESS[key]):
            severity = Severity.HARMLESS
        elif f"{key}={value}" in ONCE_ACCEPTED.get(_target(config, "solver"), ()):
            severity = Severity.WARNING
        elif key != idle:
            severity = Severity.ERROR
        found[key] = Unread(f"{key}={value} would have no effect: {reason}", severity)
    return found


def notes(unresolved: dict[str, Any], extra: list[str], known: dict[str, Any]) -> dict[str, Unread]:
    """Of the `extra` top-level keys, which the command does not define, those that nothing interpolates either."""
    found, used = {}, {reference.partition(".")[0] for reference in _REFERENCE.findall(str(unresolved))}
    for key in (key for key in extra if key not in used):
        message = f"+{key} would have no effect: nothing reads {key}"
        if key == "training" or is_group(key):
            found[key] = Unread(f"{message} in routefold {unresolved['command']}", Severity.ERROR)
        elif close := nearest(key, known, cutoff=0.85):
            found[key] = Unread(f"{message}; did you mean {close}?", Severity.ERROR)
        else:
            found[key] = Unread(f"nothing reads {key}; it is kept in run.json as a note", Severity.WARNING)
    return found


def stray_addition(key: str, unresolved: dict[str, Any], config: dict[str, Any]) -> Unread | None:
    """Why a key that was added inside a group, with +, reaches no object."""
    parts, node, owner, depth = key.split("."), config, None, 0
    for index, part in enumerate(parts):
        if isinstance(node, Given) or not isinstance(node, dict) or part not in node:
            return None
        if "_target_" in node:
            owner, depth = node, index
        parent, node = node, node[part]
    if owner is None:
        is_object = "_target_" in str(node) or "_object_" in str(node)
        # The readers and the loggers check their own keys.
        is_checked = parts[0] == "logger" or parts[0] in {option.name for option in fields(ReadOptions)}
        if node is None or is_object or is_checked or key in _REFERENCE.findall(str(unresolved)):
            return None
        known_keys = flatten(defaults(config["command"]))
        if key in known_keys or known_keys.get(parts[0]) == {}:  # an empty node takes any key, and checks it itself
            return None
        return Unread(str(unknown_key(key, set(parent) - {parts[-1]})), Severity.ERROR)
    if parts[depth] in SPECIAL or (parts[0] == "logger" and depth < len(parts) - 1):
        return None
    if (known := parameters(owner["_target_"])) is None or parts[depth] in known:
        return None
    return Unread(str(unknown_key(".".join(parts[: depth + 1]), known)), Severity.ERROR)


def chosen_options(
    config: dict[str, Any], unread: dict[str, Unread], overrides: dict[str, str], choices: dict[str, Any]
) -> dict[str, Any]:
    """For a result row: the option of each group, or the class if the user named one directly."""
    options = {}
    for group in ("solver", *STAGES, "dataset", "method"):
        named = overrides.get(f"{group}._target_") or choices.get(group)
        options[group] = config.get("built_in", {}).get(group) if group in unread else named
    return options


def _interpolated(unresolved: dict[str, Any], roots: list[str]) -> set[str]:
    """The top-level keys that `roots` interpolate, directly or through another."""
    read, waiting = set(), list(roots)
    while waiting:
        read.add(key := waiting.pop())
        waiting += {found.partition(".")[0] for found in _REFERENCE.findall(str(unresolved.get(key)))} - read
    return read


def _target(config: dict[str, Any], group: str) -> str:
    return str(config[group].get("_target_")) if isinstance(config.get(group), dict) else ""
