"""Try a URN against the rules that a round proposes, as if they were registered."""

from contextlib import suppress
from typing import Any

from namespaces.models import Round
from urnkit.grammar import Entry, Unresolvable, check_urn, resolve


def try_urn(shown: Round, text: str) -> dict[str, Any]:
    """Return the check result for a URN or an NSS alone, with `url` if it would resolve."""
    nid = shown.template.nid
    text = text if text[:4].lower() == "urn:" else f"urn:{nid}:{text}"
    entries = {nid.lower(): Entry(nid.lower(), rules=shown.proposed_rules)}
    result = check_urn(text, entries)
    if result["status"] == "unregistered":
        return result | {"findings": [], "is_foreign": True}
    if result["valid"]:
        with suppress(Unresolvable):
            result["url"] = resolve(text, entries).url
    return result
