"""The published instances: their names, their best-known fleets, and where their files are."""

from routefold.data.benchmarks.catalogue import (
    Benchmark,
    benchmark,
    benchmark_family,
    benchmark_names,
    homberger_names,
    solomon_names,
    suite_names,
)
from routefold.data.benchmarks.files import find_benchmark, instance_file, local_extras, recognise

__all__ = [
    "Benchmark",
    "benchmark",
    "benchmark_family",
    "benchmark_names",
    "find_benchmark",
    "homberger_names",
    "instance_file",
    "local_extras",
    "recognise",
    "solomon_names",
    "suite_names",
]
