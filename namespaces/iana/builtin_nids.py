"""The NIDs that IANA had registered when this release was made."""

import tomllib
from importlib.resources import files
from typing import Any

from namespaces.models import Kind, Namespace
from namespaces.urn import informal_number
from namespaces.workflow.builtin_nids import add_missing_namespaces

IANA = "https://www.iana.org/assignments"
RFC_EDITOR = "https://www.rfc-editor.org"


def builtin_namespaces() -> list[Namespace]:
    table = tomllib.loads(files(__package__).joinpath("nids.toml").read_text("utf-8"))
    return [_namespace(nid, facts) for nid, facts in table.items()]


def load_builtin_nids() -> None:
    """Add the built-in NIDs that the database lacks. What is there may be newer, and stays."""
    add_missing_namespaces(builtin_namespaces())


def rfc_reference(number: int) -> dict[str, str]:
    return {"label": f"RFC {number}", "url": f"{RFC_EDITOR}/info/rfc{number}"}


def erratum_reference(number: int) -> dict[str, str]:
    return {"label": f"RFC Errata {number}", "url": f"{RFC_EDITOR}/errata/eid{number}"}


def _namespace(nid: str, facts: dict[str, Any]) -> Namespace:
    kind = Kind.INFORMAL if informal_number(nid) else Kind.FORMAL
    references = [rfc_reference(number) for number in facts.get("rfcs", [])]
    references += [erratum_reference(number) for number in facts.get("errata", [])]
    if "url" in facts:
        references.append({"label": facts["label"], "url": facts["url"]})
    return Namespace(
        nid=nid,
        kind=kind,
        registered=facts.get("registered"),
        updated=facts.get("updated"),
        references=references,
        template_url=f"{IANA}/urn-{kind}/{nid}" if facts.get("template") else "",
    )
