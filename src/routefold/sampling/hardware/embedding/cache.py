"""Embeddings kept in memory and in the user's cache."""

import hashlib
import json
import logging
from collections.abc import Callable
from pathlib import Path

import networkx as nx
from dwave.embedding import is_valid_embedding

from routefold.storage import cache_folder, write_atomically

FORMAT_VERSION = 1

Embeddings = list[list[list[int]]]

_log = logging.getLogger(__name__)
_memory: dict[Path, Embeddings] = {}


def cached_embeddings(
    key: bytes, source: Callable[[], nx.Graph], target: nx.Graph, find: Callable[[], Embeddings]
) -> Embeddings:
    """Disjoint embeddings of `source()` in `target`. `key` must tell both graphs from all others."""
    path = cache_folder() / "embeddings" / f"{hashlib.sha256(key).hexdigest()}.json"
    if path not in _memory:
        embeddings = _read(path, source, target)
        if embeddings is None:
            embeddings = find()
            _write(path, embeddings)
        _memory[path] = embeddings
    return _memory[path]


def _read(path: Path, source: Callable[[], nx.Graph], target: nx.Graph) -> Embeddings | None:
    """None for a file that is absent, damaged or of another version: it can always be made again."""
    try:
        content = json.loads(path.read_text())
        embeddings = content["embeddings"]
        qubits = [qubit for chains in embeddings for chain in chains for qubit in chain]
        if content["format_version"] != FORMAT_VERSION or not qubits or len(set(qubits)) < len(qubits):
            return None
        graph = source()
        sound = all(
            len(chains) == len(graph) and is_valid_embedding(dict(enumerate(chains)), graph, target)
            for chains in embeddings
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return embeddings if sound else None


def _write(path: Path, embeddings: Embeddings) -> None:
    if not embeddings:
        return
    try:
        write_atomically(path, json.dumps({"format_version": FORMAT_VERSION, "embeddings": embeddings}))
    except OSError as error:
        _log.warning("The embedding is not cached, and the next run will search again: %s", error)
