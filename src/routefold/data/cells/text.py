"""The one place where a file's bytes become lines of text.

No library detects the encoding here. On tables, which are nearly all ASCII, chardet and charset-normalizer take
Windows-1252 for other code pages. Held to Unicode and Windows-1252, the latter still misreads some valid UTF-8.
"""

import codecs
import re
import stat
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from routefold.data.cells.limits import MAX_LINE_LENGTH, MAX_LINES, require_bytes
from routefold.errors import InputError

Line = tuple[int, str]
"""A line's number, from 1, and its text."""

_CHUNK = 1 << 20
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZERO_BYTES = {
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
}
# What other code pages look like when taken for Windows-1252: long runs of accents, a capital
# after a small letter, or a symbol within a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[a-zß-ÿ][À-ÖØ-ÞŠŽŸŒ]|[‚ƒ†‡ˆ‰˜¤¦¨¬¯¸]|Ã[^\x00-\x7fÀ-ÿ]"
    r"|[A-Za-z][„…“”•›‹¡¢£¥§©±³µ¶¹¼½¾¿÷][A-Za-z]|[a-z][„‹¹¥¢¡]|[£³¯][a-zà-ÿ]"
    r"|[A-Z][ŠŽŸ][a-z]"
)


def first_bytes(path: Path) -> bytes:
    """The start of a file, once it is known to be an ordinary file within the size limit."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: is a folder, where one file is needed")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: is not an ordinary file")
        require_bytes(str(path), status.st_size)
        with path.open("rb") as file:
            return file.read(4096)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None


class TextFile:
    """A file that is known to decode. Its lines are streamed, so that a refusal costs little memory."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        start = first_bytes(path)
        marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
        stated = marked or encoding or _unmarked_wide(start)
        self.encoding = stated or "utf-8"
        fault = self._first_fault(guessed=False)
        if fault and not stated:
            self.encoding = "cp1252"
            fault = self._first_fault(guessed=True)
        if fault:
            raise InputError(
                f"{path}, line {fault[0]}: {fault[1]!r} does not read as {stated or 'UTF-8 or Windows-1252'} "
                "text. Save the file as UTF-8, or name its encoding, as in text_encoding=cp1250"
            )

    def lines(self, longest: int = MAX_LINE_LENGTH) -> Iterator[Line]:
        """Every line, with its line end."""
        with self.path.open(encoding=self.encoding) as file:
            for number, line in enumerate(iter(lambda: file.readline(longest + 1), ""), 1):
                if len(line) > longest:
                    raise InputError(f"{self.path}, line {number}: is past the limit of {longest:,} characters")
                # Joined files carry byte-order marks within, and DOS ends a file with Ctrl-Z.
                yield number, line.lstrip("\ufeff\x1a")

    def statements(self) -> Iterator[Line]:
        """The lines that are neither blank nor a comment, trimmed."""
        for number, line in self.lines():
            if (text := line.strip()) and text[0] != "#":
                yield number, text

    def _first_fault(self, guessed: bool) -> Line | None:
        lines = 1
        try:
            with self.path.open(encoding=self.encoding, errors="replace") as file:
                while chunk := file.read(_CHUNK):
                    if "\0" in chunk:
                        line = lines + chunk.count("\n", 0, chunk.index("\0"))
                        raise InputError(f"{self.path}, line {line}: holds zero bytes, so this is not text")
                    at = chunk.find("\ufffd")
                    # The first chunk is evidence enough, and searching them all would delay a refusal.
                    if at < 0 and guessed and not chunk.isascii() and lines == 1:
                        at = odd.start() if (odd := _NOT_WESTERN.search(chunk)) else -1
                    if at >= 0:
                        start = max(at - 20, chunk.rfind("\n", 0, at) + 1)
                        return lines + chunk.count("\n", 0, at), chunk[start : at + 20].split("\n")[0]
                    lines += chunk.count("\n")
                    if lines > MAX_LINES + 1:
                        raise InputError(f"{self.path}: is past the limit of {MAX_LINES:,} lines")
        except UnicodeError:
            return lines, "its start"
        return None


def _unmarked_wide(start: bytes) -> str | None:
    zeros = tuple(start[offset::4].count(0) > len(start) / 10 for offset in range(4))
    return _ZERO_BYTES.get(zeros)  # type: ignore[arg-type]


def quoted(value: object) -> str:
    """A piece of the input as a message shows it."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def label_key(label: str) -> str:
    """Equal for names that differ only in case, blanks and the encoding of accents."""
    return unicodedata.normalize("NFKC", " ".join(label.split())).casefold()
