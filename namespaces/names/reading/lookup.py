"""Find recorded names, even reserved ones, by any equivalent spelling.

`recorded` identifies many names at once, and `find_name` reads one whole name.

A name is found by its equivalence key. After a change of rules, a name may keep its older `key`,
and have the new one as its `lookup_key`. So both columns are searched. Where several names match,
the one with the exact spelling wins.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from namespaces.caching import nid_index
from namespaces.models import Name
from namespaces.names.quick_models import select_models
from registry.database.raw_sql import select_among
from urnkit.grammar import check_urn

# {column} becomes "key" or "lookup_key", and `select_among` turns {among} into "IN (…)".
_KNOWN_NAMES = (
    f"SELECT id, urn, key, lookup_key, state FROM {Name._meta.db_table} WHERE {{column}} {{among}}"
)
_FEW_KEYS = 50  # For more keys than this, `recorded` first tests their whole range.


class KnownName(NamedTuple):
    """Enough of a recorded name to identify it. A whole Name can take 50 kB."""

    pk: int
    urn: str
    key: str
    lookup_key: str | None
    state: str


AnyName = TypeVar("AnyName", Name, KnownName)


def recorded(keys: Mapping[str, str]) -> dict[str, KnownName]:
    """Return the recorded names, even reserved ones, by URN. `keys` maps each URN to its key."""
    if not keys:
        return {}
    wanted = set(keys.values())
    columns = ["key", "lookup_key"]
    # An import mostly asks for consecutive keys that are all new. One query can show that no name
    # lies in their whole range, which is quicker than looking for each key.
    if len(wanted) > _FEW_KEYS:
        span = min(wanted), max(wanted)
        columns = [column for column in columns if Name.objects.any_between(column, *span)]
    if not columns:
        return {}
    query = " UNION ALL ".join(_KNOWN_NAMES.replace("{column}", column) for column in columns)
    by_key: dict[str | None, list[KnownName]] = {}
    for name in map(KnownName._make, select_among(query, wanted)):
        for key in (name.key, name.lookup_key):
            by_key.setdefault(key, []).append(name)
    return {urn: _likeliest(by_key[key], urn) for urn, key in keys.items() if key in by_key}


def find_name(text: str) -> Name | None:
    """Return the name that a URN means, even a reserved one, or None."""
    verdict = check_urn(text, nid_index.current().entries)
    key = verdict.equivalence_key
    if key is None:
        return None
    names = select_models(Name, "key", [key])
    has_exact_spelling = bool(names) and names[0].urn == verdict.assigned_name
    if not has_exact_spelling:
        names += select_models(Name, "lookup_key", [key])
    return _likeliest(names, verdict.assigned_name) if names else None


def _likeliest(names: Sequence[AnyName], urn: str) -> AnyName:
    """Choose among names that new rules have made equivalent.

    Prefer the one that is spelt exactly as `urn`, then a public one, and then the oldest.
    """
    return min(names, key=lambda name: (name.urn != urn, name.state == "reserved", name.pk))
