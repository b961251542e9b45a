"""How much input is accepted. Each limit is checked before the work that it bounds."""

from routefold.errors import InputError

MAX_CUSTOMERS = 100_000
MAX_MATRIX_CUSTOMERS = 5_000
MAX_BYTES = 200_000_000
MAX_LINES = 2_000_000
MAX_LINE_LENGTH = 30_000_000  # a whole matrix may stand on one line
MAX_ROW_LENGTH = 1_000_000
MAX_VALUE = 1e15  # beyond it, floats no longer tell whole numbers apart reliably


def require_size(place: str, nodes: int, *, matrix: bool = False) -> None:
    most = MAX_MATRIX_CUSTOMERS if matrix else MAX_CUSTOMERS
    if nodes - 1 > most:
        kind = " with a travel matrix" if matrix else ""
        raise InputError(f"{place}: {nodes - 1:,} customers are past the limit of {most:,}{kind}")


def require_bytes(place: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{place}: {size:,} bytes are past the limit of {MAX_BYTES // 10**6} MB")
