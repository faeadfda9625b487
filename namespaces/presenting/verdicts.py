"""The verdict on what a person typed, with what they may have meant."""

from collections.abc import Mapping
from typing import Any

from urnkit.grammar import RegisteredNamespace, check_urn
from urnkit.nids import leaves_names_open
from urnkit.urn.typed import as_urn

LONGEST_BARE_IDENTIFIER = 500


def suggested_urn(text: str, entries: Mapping[str, RegisteredNamespace]) -> str | None:
    """Return the URN of a bare ISBN, ISSN, DOI or UUID, if that URN is valid."""
    urn = as_urn(text) if len(text) <= LONGEST_BARE_IDENTIFIER else None
    return urn if urn and check_urn(urn, entries)["valid"] else None


def with_suggestion(
    result: dict[str, Any], entries: Mapping[str, RegisteredNamespace]
) -> dict[str, Any]:
    is_bare = result["status"] == "malformed"
    return result | {"suggestion": suggested_urn(result["input"], entries) if is_bare else None}


def is_only_well_formed(result: dict[str, Any]) -> bool:
    """Return whether a name is valid only because its namespace asks for nothing beyond §2."""
    is_open = result["status"] == "conforming" and leaves_names_open(result["nid"])
    return is_open or result["status"] == "registered"
