"""Find the rows of one write that are about the same name, and contradict each other."""

from collections.abc import Mapping, Sequence

from namespaces.names.reading.lookup import KnownName

from .rows import KeyedRow, Row


def find_clashes(
    rows: Sequence[KeyedRow], existing: Mapping[str, KnownName], from_file: bool
) -> dict[int, str]:
    """Return, by row number, a message for each row that contradicts another for the same name.

    Two rows may repeat each other exactly, but may not differ in spelling or in fields.
    `existing` has the names that are recorded already, by the rows' URNs.
    """
    unit = "line" if from_file else "row"
    first_rows: dict[str, Row] = {}  # by the name's key
    clashes: dict[int, str] = {}
    repeats = []
    for row, key, _ in rows:
        if row.urn in existing:
            key = existing[row.urn].key  # A recorded name may have kept an older key.
        first = first_rows.setdefault(key, row)
        if first is row:
            continue
        if row.urn == first.urn and row.fields == first.fields:
            repeats.append((row, first))
            continue
        clashes[row.number] = _clash_message(row, first, unit)
        if from_file:
            # Refuse the first line too. A person can import just the good lines of a file, and
            # nothing shows which of these two is the right one.
            clashes[first.number] = _clash_message(first, row, unit)
    for row, first in repeats:  # An exact repeat of a refused row is refused too.
        if first.number in clashes:
            clashes[row.number] = clashes[first.number]
    return clashes


def _clash_message(row: Row, other: Row, unit: str) -> str:
    how = "says something else of it" if row.urn == other.urn else f"spells it {other.urn}"
    return f"{row.urn} is also in {unit} {other.number}, which {how}. Keep one of the two."
