"""Find the columns that apply in a branch, and label a name's values with their headings.

`Name.fields` holds values by the keys of their columns, as in {"c7": "MS 12"}. Pages and the API
show them by heading, as in {"Shelf mark": "MS 12"}.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Q

from namespaces.models import Branch, Column
from namespaces.models.key_field import starting_with
from namespaces.names.quick_models import select_models


def by_heading(columns: Iterable[Column]) -> dict[str, Column]:
    """Return columns by their heading in lower case. If two share a heading, the last one wins."""
    return {column.label.casefold(): column for column in columns}


def columns_of(branch: Branch) -> list[Column]:
    """Return the columns of a branch's names, the inherited ones first.

    A branch's own column takes the place of an inherited one with the same heading.
    """
    ancestors_first = _current_columns(_in_branch_or_ancestors(branch.prefix))
    return list(by_heading(ancestors_first).values())


def columns_under(prefix: str) -> list[Column]:
    """Return every column in which a name under this prefix can have a value."""
    in_descendants = starting_with("branch__prefix", prefix)
    return _current_columns(_in_branch_or_ancestors(prefix) | in_descendants)


def headings_for(values: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """Return the heading of each column that these `Name.fields` use, except removed columns."""
    # A key is "c" followed by the column's id, so dropping the "c" of "c7" gives the id 7.
    ids = {int(key[1:]) for fields in values for key in fields}
    columns = select_models(Column, "id", ids, "AND NOT removed ORDER BY id")
    return {column.key: column.label for column in columns}


def labelled(values: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
    """Return a name's values by heading instead of by key. `headings` is from `headings_for`."""
    return {heading: values[key] for key, heading in headings.items() if key in values}


def _in_branch_or_ancestors(prefix: str) -> Q:
    """Return a filter for the columns of the branch with this prefix, and of its ancestors."""
    # An ancestor's prefix is a shorter start of this one, so try every length.
    starts = [prefix[:end] for end in range(len("urn:x"), len(prefix) + 1)]
    return Q(branch__prefix__in=starts)


def _current_columns(wanted: Q) -> list[Column]:
    """Return the matching columns that are not removed, with those of ancestors first."""
    return list(Column.objects.filter(wanted, removed=False).order_by("branch__prefix", "pk"))
