"""Write a list of names, from a form or the API: all of them, or none.

Each item is the input for one name, such as {"urn": "urn:example:1", "title": "Map"}. It is first
validated by itself, as a row. Under the lock, a WritePlanner then works out what each row would do.
The names are stored only if no row is refused.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from namespaces.locks import names_lock
from namespaces.models import NameBatch
from namespaces.refusals import Refused
from namespaces.rights import Actor
from urnkit.urn import limits

from .planner import WritePlanner
from .plans import PlannedWrite, WriteOptions
from .problems import BadRow, RowsRefused
from .rows import read_row

# The API answers errors with these codes with status 403, and those in CONFLICTS with 409.
FORBIDDEN = {"not-yours", "outside-token", "url-not-allowed"}
CONFLICTS = {
    "exists",
    "withdrawn",
    "state-change",
    "duplicate",
    "list-not-loaded",
    "not-recorded",
    "held",
    "url-removed",
}


def write_names(
    given: Sequence[Mapping[str, Any]],
    by: Actor,
    *,
    dry_run: bool = False,
    batch: NameBatch | None = None,
    **keywords: Any,
) -> list[PlannedWrite]:
    """Write every name, or raise RowsRefused and write none. Return the writes in order.

    The other keywords are those of WriteOptions. Pass an unsaved `batch` to group the changes, so
    that they can be undone together. It is saved only if something is written.
    """
    require_few_enough(given)
    options = WriteOptions(**keywords)
    rows = []
    errors = []
    # Keys are made before the lock is taken, and again only if the rules change meanwhile.
    before_lock = WritePlanner(by, options)
    for number, fields in enumerate(given, 1):
        try:
            rows.append(before_lock.keyed(read_row(number, fields)))
        except BadRow as fault:
            errors.append(fault.at(number))
    rows_by_key = {keyed.key: keyed.row for keyed in rows}
    with names_lock(*{keyed.row.nid for keyed in rows}):
        planner = WritePlanner(by, options, pending=rows_by_key.get)
        writes, more_errors = planner.plan(planner.rekeyed(rows, before_lock))
        if errors or more_errors:
            raise RowsRefused(sorted(errors + more_errors))
        if not dry_run:
            planner.store(writes, batch)
    return writes


def require_few_enough(given: Sequence[object]) -> None:
    if len(given) > limits.BATCH_SIZE:
        raise Refused(f"One call is limited to {limits.BATCH_SIZE:,} names.")
