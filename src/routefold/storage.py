"""Writing files so that a crash or a full disk spoils nothing already saved."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

import platformdirs

from routefold.errors import InputError


def cache_folder() -> Path:
    """The user's cache: `ROUTEFOLD_CACHE`, else the platform's usual place."""
    return Path(os.environ.get("ROUTEFOLD_CACHE") or platformdirs.user_cache_dir("routefold"))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Afterwards `path` holds either all of `content` or what it held before."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        if partial.exists():
            partial.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from None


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
