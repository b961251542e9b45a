"""Labels that the jobs of one sweep have in common, so that only the first job computes them."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routefold.runs.journal import Journal
from routefold.storage import read_versioned, write_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class SharedLabels:
    folder: Path | None = None  # None shares nothing
    oracle: Any = None  # all of the oracle's settings that its candidates depend on, in a form that JSON can hold

    @contextmanager
    def entries(self, journal: Journal, prefix: str, *depends_on: Any) -> Iterator[None]:
        """Share the journal entries whose keys begin with `prefix`, around a block that would compute them.

        If another job has saved them, they are copied into the journal before the block. Otherwise they are saved after
        it. The file is named by a hash of `depends_on` and is written atomically, so parallel jobs need no lock.
        """
        if self.folder is None:
            yield
            return
        name = hashlib.sha256(json.dumps([prefix, depends_on], sort_keys=True).encode()).hexdigest()
        if (path := self.folder / f"{name[:32]}.json").exists():
            for key, value in read_versioned(path, FORMAT_VERSION)["entries"].items():
                if key not in journal.entries:
                    journal.record(key, value)
        yield
        if not path.exists():
            entries = {key: journal.entries[key] for key in journal.entries if key.startswith(prefix)}
            write_json(path, FORMAT_VERSION, {"entries": entries})
