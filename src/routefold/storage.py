"""Writing files so that a crash or a full disk spoils nothing already saved."""

import json
import os
import re
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from routefold.errors import InputError

_PARTIAL = re.compile(r"\..+\.[0-9a-f]{32}\.partial")  # the name of a file while it is being written


def cache_folder() -> Path:
    """The user's cache: `ROUTEFOLD_CACHE`, else the platform's usual place."""
    return Path(os.environ.get("ROUTEFOLD_CACHE") or platformdirs.user_cache_dir("routefold"))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Afterwards `path` holds either all of `content` or what it held before."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        while True:
            with partial.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):  # another process called `remove_partials` meanwhile, so write again
                partial.replace(path)
                return
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def remove_partials(folder: Path) -> None:
    """Remove what killed processes left of their atomic writes, in a folder and below it. No live write is harmed."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in filter(_PARTIAL.fullmatch, names):
            with suppress(OSError):
                Path(parent, name).unlink()


def require_version(path: Path, found: object, supported: int) -> None:
    if found != supported:
        raise InputError(f"{path}: has format version {found!r}, and this routefold reads version {supported}")


def write_json(path: Path, version: int, content: dict[str, Any]) -> None:
    write_atomically(path, json.dumps({"format_version": version, **content}, indent=1) + "\n")


def read_versioned(path: Path, version: int) -> dict[str, Any]:
    """What `write_json` wrote."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    require_version(path, content.get("format_version") if isinstance(content, dict) else None, version)
    return content
