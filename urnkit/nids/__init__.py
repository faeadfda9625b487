"""The NIDs that IANA had registered when this release was made.

nids.toml holds the facts from IANA's index, and descriptions.toml this project's description of
each namespace.
"""

import tomllib
from datetime import date
from functools import cache
from typing import Any

from urnkit.files.package_data import text_beside

IANA_INDEX_DATE = date(2026, 10, 12)  # the day of IANA's index from which nids.toml was made


def iana_facts() -> dict[str, dict[str, Any]]:
    """Return the dates and references that IANA's index gives, by NID."""
    return _table("nids.toml")


def description_of(nid: str) -> dict[str, Any]:
    """Return a namespace's title, description and so on, or {} if it is not one of IANA's."""
    return _table("descriptions.toml").get(nid, {})


def leaves_names_open(nid: str) -> bool:
    """Return whether this is an IANA namespace whose specification prescribes no form of name."""
    return bool(description_of(nid).get("open"))


@cache
def _table(name: str) -> dict[str, dict[str, Any]]:
    return tomllib.loads(text_beside(__file__, name))
