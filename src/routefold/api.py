"""The Python functions that stand for commands. They compose the same configs, and run the same code."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import dimod

from routefold.coarsening.folding import Coarsening
from routefold.coarsening.scorer import Scorer
from routefold.config.building import build
from routefold.data.reading import read
from routefold.errors import InputError, require_whole
from routefold.jobs import calling
from routefold.jobs.launching import Launched
from routefold.problem.instance import Instance
from routefold.problem.keeping import posed_to
from routefold.protocols import offers
from routefold.qubo.encoding import Encoding, Qubo
from routefold.qubo.penalties import PenaltyScheme
from routefold.qubo.posed.qubo import PosedQubo
from routefold.sampling.abilities import Closes
from routefold.solvers.solver import Result, Solver, UsesSampler, run

if TYPE_CHECKING:
    from pandas import DataFrame

    from routefold.learning.training.result import Trained


def solve(
    instance: Instance | str | os.PathLike[str],
    time_limit: float | None = None,
    *,
    max_calls: int | None = None,
    seed: int = 0,
    threads: int = 1,
    scorer: Scorer | str | os.PathLike[str] | None = None,
    sampler: dimod.Sampler | str | None = None,
    start: Sequence[Sequence[int]] | None = None,
    solver: Solver | str | None = None,
    objective: Literal["distance", "vehicles"] = "distance",
    overrides: Sequence[str] = (),
) -> Result:
    """Find routes for an instance, as `routefold solve` does. Nothing is written.

    A part is an object or the name of an option, and None is the command's default. On Ctrl-C a search gives its best
    plan so far.

    Args:
        instance: What `routefold.read` gives, or a path or name for it to read, such as `"R101"`.
        time_limit: Seconds of solving, without reading, set-up or compilation. A search takes 10 if no limit is given.
        max_calls: A limit on annealer calls. It is repeatable for a seed and a number of threads, as a time limit is
            not.
        seed: Of all random choices.
        threads: Of the solver.
        scorer: What chooses the folds, such as `"savings"` or `"successor"`, or the path of a weights file.
        sampler: What samples the QUBOs: any dimod sampler, or an option such as `"lanes"`, `"neal"` or `"qpu"`.
        start: A plan to improve: lists of customers numbered from 1, without the depot.
        solver: `"exchange"` (the default), `"refolding"`, `"pipeline"`, `"route_pool"`, `"repair_only"`, `"pyvrp"` or
            `"ortools"`.
        objective: `"distance"`, or `"vehicles"`: the fewest vehicles first, then distance.
        overrides: Keys of the named parts, as in `["solver.reads=32"]`.

    Returns:
        A `Result`, with `routes`, `cost`, `feasible`, `violations`, `vehicles` and `seconds`, and the methods
        `schedule` and `save`. If no feasible plan was found, `feasible` is False and `violations` says why.

    Raises:
        InputError: The instance cannot be read, an argument is out of its range, or the solver does not read it.
    """
    require_whole("threads", threads)
    values = {
        "time_limit": time_limit,
        "max_calls": max_calls,
        "threads": None if threads == 1 else threads,
        "objective": None if objective == "distance" else objective,
        "solver.start": start,
    }
    config = calling.parts({"solver": solver, "scorer": scorer, "sampler": sampler}, values, overrides)
    built = build(config["solver"])
    try:
        return run(built, _instance(instance), seed)
    finally:
        # A sampler that the caller handed over is the caller's to close.
        is_ours = "_target_" in config["sampler"] and "_target_" in config["solver"]
        if is_ours and offers(built, UsesSampler) and offers(built.sampler, Closes):
            built.sampler.close()


def encode(
    instance: Instance | str | os.PathLike[str],
    encoding: Encoding | str = "position",
    penalty: PenaltyScheme | str | None = None,
    *,
    scorer: Scorer | str | os.PathLike[str] | None = None,
    coarsening: Coarsening | str | None = None,
    seed: int = 0,
    overrides: Sequence[str] = (),
) -> Qubo:
    """An instance's QUBO, for a solver of your own: sample its `bqm`, and `decode` the sample.

    With a `scorer` or a `coarsening` it is the QUBO that the pipeline poses, of the folded instance, and its labels
    say what the variables mean. With neither it is that of the whole instance, over 0, 1, 2 and so on.

    Args:
        instance: An instance, a file or a benchmark's name.
        encoding: `position`, `arc`, `link`, `set_partition`, or an object.
        penalty: Only `position` takes one, by default `adaptive`.
        scorer: An option, an object or a weights file. With a coarsening alone it is `sage`; `none` folds nothing.
        coarsening: `midpoint`, which a scorer alone gets, `exact`, or an object.
        seed: Draws the routes of `set_partition`.
        overrides: Keys of those parts, as in `["coarsening.depth=0.3"]`.

    Returns:
        The QUBO. Its `decode` gives routes over the customers of `instance` itself.

    Raises:
        InputError: If a part or a key is unknown or without effect, or the QUBO would be too large.
    """
    require_whole("seed", seed, least=0)
    folds = {} if scorer is None and coarsening is None else {"scorer": scorer, "coarsening": coarsening}
    named = {"solver": "pipeline", "encoding": encoding, "penalty": penalty, **folds}
    config = calling.parts(named, {}, overrides, groups=("encoding", "penalty", *folds))
    built = build(config["encoding"])
    whole = posed_to(built, _instance(instance))
    if not folds:
        return built.encode(whole, seed)
    folding = build(config["coarsening"]).fold(whole, build(config["scorer"]))
    return PosedQubo(built.encode(folding.coarse, seed), folding.members).labelled()


def export(*overrides: str, **keys: Any) -> Path:
    """`routefold export`: run a solver, and save the QUBOs that it poses.

    Args:
        overrides: The command's arguments.
        keys: Its top-level keys, as for `evaluate`: `export(instance="R101", max_calls=100, count=5)`.

    Returns:
        The folder, which holds `qubos/` and `index.csv`.

    Raises:
        InputError: For a bad key or file.
        UnitsFailed: If a run failed, or none posed a QUBO.
    """
    if isinstance(keys.get("instance"), Instance):
        keys["dataset"] = keys.pop("instance")
    if (launched := calling.call("export", overrides, keys)).code:
        raise calling.failure(launched)
    return launched.folder


def decode(qubo: str | os.PathLike[str], samples: Any, *, repair: bool = False, bit_order: str | None = None) -> Result:
    """`routefold decode`: turn samples of an exported QUBO into routes, and check them. Nothing is written.

    Args:
        qubo: A file in the `qubos/` of an export.
        samples: A `SampleSet`; one sample or several, as dicts or as rows of bits or spins; counts such as
            `{"0110": 12}`; or a file of them.
        repair: Whether each plan is repaired before it is judged.
        bit_order: Of samples that do not name their variables: `file`, `qiskit` (reversed) or `sorted` (by label).

    Returns:
        The plan with the fewest violations and then the least cost, as `solve` returns one. Its `measures` are its
        `sample`, counted from 1, and `energy`, and of all samples the `best_energy`, `reads` and `feasible_share`.

    Raises:
        InputError: If the file has no decoder, or the samples are not its own.
    """
    from routefold.testbed import decoding

    return decoding.decode(Path(qubo).expanduser(), samples, repair, bit_order)[0]


def benchmark(*overrides: str, **keys: Any) -> "DataFrame":
    """`routefold benchmark`: time samplers on fixed QUBOs.

    Args:
        overrides: The command's arguments.
        keys: Its top-level keys, as for `evaluate`:
            `benchmark(qubos=folder, sampler=["neal", MySampler()], multirun=True)`.

    Returns:
        A row for each QUBO, sampler, number of sweeps and seed. `attrs["folder"]` is the run's folder.

    Raises:
        InputError: For a bad key or file.
        UnitsFailed: If nothing could be sampled. If only some tries fail, that is a warning.
    """
    return _rows(calling.call("benchmark", overrides, keys), "best_energy")


def evaluate(*overrides: str, **keys: Any) -> "DataFrame":
    """Run a solver on a grid of instances, sizes and seeds, as `routefold evaluate` does.

    It writes the run folder `out`, and resumes from it. If only some runs fail, that is a warning.

    Args:
        *overrides: The command's arguments, such as `"dataset.count=2"`.
        **keys: Top-level keys, each set to a value, an option or an object of your own: `scorer=MyScorer(),
            customers=[8]`. `multirun=True` makes a sweep, in which a group takes a list of options or objects:
            `sampler=["neal", MySampler()]`. `config_dir` is a folder of your own configs.

    Returns:
        A DataFrame with a row for each run. `attrs["folder"]` is the run folder.

    Raises:
        InputError: A key is bad or would have no effect, or `out` holds a run of another config.
        UnitsFailed: No run gave a result.
    """
    return _rows(calling.call("evaluate", overrides, keys), "cost")


def _rows(launched: Launched, figure: str) -> "DataFrame":
    from routefold.studies.results import load_results

    if not any(launched.folder.rglob("results.csv")):
        raise calling.failure(launched)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of failed jobs, which are named below
        rows = load_results(launched.folder)
    own = [job.folder for job in launched.sweep.jobs] if launched.sweep else ["."]
    if not (is_own := rows["job"].isin(own)).all():  # the folder holds other runs too
        rows = rows[is_own].reset_index(drop=True)
    if launched.code and rows[figure].isna().all():
        raise calling.failure(launched)
    if launched.code:
        warnings.warn(str(calling.failure(launched)), stacklevel=3)
    rows.attrs["folder"] = str(launched.folder)
    return rows


@overload
def train(*overrides: str, multirun: Literal[True], **keys: Any) -> "list[Trained]": ...
@overload
def train(*overrides: str, **keys: Any) -> "Trained": ...
def train(*overrides: str, **keys: Any) -> "Trained | list[Trained]":
    """Train a scorer, as `routefold train` does. It writes the run folder `out`, and resumes from it.

    Args:
        *overrides: The command's arguments, such as `"training.epochs=2"`.
        **keys: As for `evaluate`. `scorer` may be a `Network` of your own, or an earlier result's scorer to go on from.

    Returns:
        A `Trained`, with the `scorer`, its `metrics` and the path of its `weights`. A sweep or a search gives a list,
        with one for each job that ran to its end.

    Raises:
        InputError: A key is bad or would have no effect, or `out` holds a run of another config.
        UnitsFailed: No job gave a result.
    """
    if isinstance(scorer := keys.get("scorer"), type):
        raise InputError(f"scorer= takes an object, not a class: write {scorer.__name__}(...)")
    is_list = isinstance(scorer, list | tuple)
    networks = [getattr(each, "network", each) for each in (scorer if is_list else [scorer])]  # type: ignore[union-attr]
    if any(own := [hasattr(network, "forward") for network in networks]):
        if not all(own):
            raise InputError("scorer= lists networks or options, not both: train them in two sweeps")
        del keys["scorer"]
        keys["scorer.network"] = networks if is_list else networks[0]
    launched = calling.call("train", overrides, keys)
    results = [end.result for end in launched.ends if end.result is not None]
    if not results and (launched.code or not launched.sweep):
        raise calling.failure(launched)
    if launched.code:
        warnings.warn(str(calling.failure(launched)), stacklevel=2)
    return results if launched.sweep else results[0]


def report(
    runs: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    measure: str | None = None,
    arm_labels: Mapping[Any, str] | None = None,
    qoblib: bool = False,
    submission: Mapping[str, Any] | None = None,
) -> Path:
    """Write tables, tests and figures for a run or a sweep, and print the findings, as `routefold report` does.

    Args:
        runs: The folder of the run or sweep.
        out: Where `report.html`, `figures/` and `tables/` go. None is `runs`.
        measure: The column that ranks the arms. None is the objective.
        arm_labels: Your names for values that varied, such as `{"savings": "CW"}`.
        qoblib: Whether to write a submission to QOBLIB too, into `qoblib/`.
        submission: The submitter's own fields, such as `{"submitter": "A. Name"}`.

    Returns:
        The page's path.

    Raises:
        InputError: `runs` holds no run, or its rows lack `measure`.
    """
    from routefold.jobs.commands.report import submit
    from routefold.studies.report import write_report

    for name, folder in (("runs", runs), ("out", runs if out is None else out)):
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"{name} must be a folder, such as rows.attrs['folder'], not a {type(folder).__name__}")
    submit(Path(runs).expanduser(), Path(out or runs).expanduser(), qoblib, dict(submission or {}))
    return write_report(Path(runs).expanduser(), Path(out or runs).expanduser(), measure, print, arm_labels)


def _instance(instance: Instance | str | os.PathLike[str]) -> Instance:
    return instance if isinstance(instance, Instance) else read(instance)
