"""NumPy's .npz files. Nothing in them is unpickled."""

import zipfile
from collections.abc import Collection
from pathlib import Path

import numpy as np

from routefold.data.cells.limits import require_bytes
from routefold.errors import InputError


def read_archive(path: Path, wanted: Collection[str]) -> tuple[dict[str, np.ndarray], list[str]]:
    """The arrays that are wanted, and the names of the others."""
    arrays, others, name = {}, [], "its list of arrays"
    try:
        with zipfile.ZipFile(path) as archive:
            require_bytes(f"{path}, unpacked", sum(member.file_size for member in archive.infolist()))
            for member in archive.namelist():
                if (name := member.removesuffix(".npy")) in wanted:
                    with archive.open(member) as file:
                        arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
                else:
                    others.append(name)
    except InputError:
        raise
    except Exception as error:  # a damaged archive raises errors of a dozen kinds
        cause = "it holds Python objects, which are never unpickled" if "pickle" in str(error) else error
        raise InputError(f"{path}: cannot read {name}: {cause}") from None
    return arrays, others
