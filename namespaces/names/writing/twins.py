"""Warn of two names that the link `/<urn>` cannot tell apart, since the server decodes a path."""

from collections.abc import Sequence
from typing import TYPE_CHECKING
from urllib.parse import unquote

from namespaces.names.reading.lookup import recorded
from registry.http.resolver_links import encoded_again

from .outcomes import PlannedWrite
from .problems import Advice

if TYPE_CHECKING:
    from .batches import Batch


def with_twins_named(writes: Sequence[PlannedWrite], batch: "Batch") -> list[PlannedWrite]:
    """Return the writes, with advice on each new public name that has such a twin."""
    twins: dict[int, tuple[str, str]] = {}  # by its place: its twin's URN and key
    for place, write in enumerate(writes):
        row, key, _ = write.keyed
        if "%" in row.urn and write.publishes:
            if (plain := encoded_again(unquote(row.urn))) != row.urn:
                twins[place] = plain, batch.keyed(row._replace(urn=plain)).key
        elif "/" in row.urn and write.publishes:
            twins[place] = row.urn.replace("/", "%2F"), key.replace("/", "%2F")
    known, advised = recorded(dict(twins.values())), list(writes)
    for place, (twin, key) in twins.items():
        write, is_encoded = writes[place], "%" in writes[place].urn
        is_there = twin in known and known[twin].state != "reserved"
        if key != write.keyed.key and (is_there or (is_encoded and batch.successors.pending(key))):
            encoded, plain = (write.urn, twin) if is_encoded else (twin, write.urn)
            message = (
                f"The link /{encoded} leads to the different name {plain}, since a server decodes "
                f"a path. Cite it as /uri-res/N2L?{encoded}"
            )
            advised[place] = write._replace(advice=[*write.advice, Advice("path-twin", message)])
    return advised
