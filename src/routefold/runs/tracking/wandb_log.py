"""The log of an offline W&B run, which W&B has no reader for.

After a header it is a LevelDB log: blocks of chunks, which join up to protobuf records.
"""

import struct
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from wandb.proto.wandb_internal_pb2 import Record  # type: ignore[attr-defined]

from routefold.errors import InputError
from routefold.runs.tracking.wandb_run import ARTIFACTS, STAGED
from routefold.storage import write_atomically

_HEADER = b":W&B\xe1\xbe\x00"  # with the format's version
_CHUNK = struct.Struct("<IHB")  # checksum, length, kind
_BLOCK = 32768
_WHOLE, _FIRST, _MIDDLE, _LAST = 1, 2, 3, 4


def offline_logs(folder: Path) -> list[Path]:
    """Those of one job come in the order of its attempts."""
    return sorted(log for log in folder.rglob("run-*.wandb") if log.parent.name.startswith("offline-run-"))


def read_log(path: Path) -> Iterator[Record]:
    """The last record of a run that was killed may be cut short, and is left out."""
    content, at, pending = path.read_bytes(), len(_HEADER), b""
    if not _HEADER.startswith(content[: len(_HEADER)]):
        raise InputError(f"{path}: is not a W&B log of a version that routefold reads")
    while (at := at + _padding(at)) + _CHUNK.size <= len(content):
        checksum, length, kind = _CHUNK.unpack_from(content, at)
        chunk, at = content[at + _CHUNK.size : at + _CHUNK.size + length], at + _CHUNK.size + length
        if len(chunk) < length or not kind:
            return
        if checksum != _checksum(kind, chunk):
            raise InputError(f"{path}: is damaged; the command that made it writes another")
        pending += chunk
        if kind in (_WHOLE, _LAST):
            yield Record.FromString(pending)
            pending = b""


def write_log(path: Path, records: Iterable[Record]) -> None:
    content = bytearray(_HEADER)
    for record in records:
        rest, is_first = record.SerializeToString(), True
        while rest or is_first:
            content += bytes(_padding(len(content)))
            room = _BLOCK - len(content) % _BLOCK - _CHUNK.size
            chunk, rest = rest[:room], rest[room:]
            kind = (_FIRST if rest else _WHOLE) if is_first else (_MIDDLE if rest else _LAST)
            content += _CHUNK.pack(_checksum(kind, chunk), len(chunk), kind) + chunk
            is_first = False
    write_atomically(path, bytes(content))


def point_at_own_artifacts(log: Path) -> None:
    """W&B knows an artifact's files by absolute paths, which are wrong once the run's folder has moved."""
    records, has_moved = list(read_log(log)), False
    for artifact in (record.artifact for record in records if record.HasField("artifact")):
        for entry in artifact.manifest.contents:
            # Runs of earlier releases have no ending on these files.
            name = entry.path + STAGED * entry.local_path.endswith(STAGED)
            here = log.resolve().parent / ARTIFACTS / artifact.name / name
            if entry.local_path != str(here) and here.is_file():
                entry.local_path, has_moved = str(here), True
    if has_moved:
        write_log(log, records)


def _padding(at: int) -> int:
    """The end of a block stays empty if no chunk's head fits there."""
    return left if (left := -at % _BLOCK) < _CHUNK.size else 0


def _checksum(kind: int, chunk: bytes) -> int:
    return zlib.crc32(bytes([kind]) + chunk)
