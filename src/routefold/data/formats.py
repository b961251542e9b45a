"""Telling formats apart by their content."""

from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from routefold.data import solomon_text, vrplib_parts
from routefold.data.draft import Draft
from routefold.data.options import ReadOptions
from routefold.data.text import TextFile
from routefold.data.vrplib_text import read_vrplib


def read_file(path: Path, options: ReadOptions) -> Draft:
    file = TextFile(path, options.encoding)
    start = [text[:200] for _, text in islice(file.statements(), 100)]
    return read_vrplib(file) if any(map(vrplib_parts.SIGN.match, start)) else solomon_text.read_solomon(file)


def read_table_in_memory(table: Any, options: ReadOptions) -> Draft:
    raise NotImplementedError


def read_travel_times(draft: Draft, options: ReadOptions) -> np.ndarray:
    raise NotImplementedError
