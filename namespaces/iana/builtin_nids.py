"""Turn the list of IANA's NIDs that comes with urnkit into Namespace rows.

A new site thus knows IANA's namespaces without any import. The list is loaded whenever the database
is prepared, so an upgrade adds the NIDs that are new in its release.
"""

from typing import Any

from namespaces.models import Kind, Namespace
from namespaces.workflow.namespaces.builtin_nids import DESCRIPTIVE, enter_builtin_namespaces
from urnkit.nids import description_of, iana_facts
from urnkit.urn import informal_number

IANA = "https://www.iana.org/assignments"
RFC_EDITOR = "https://www.rfc-editor.org"


def builtin_namespaces() -> list[Namespace]:
    return [_namespace(nid, facts) for nid, facts in iana_facts().items()]


def load_builtin_nids() -> None:
    """Add the built-in NIDs that the database lacks, and bring their descriptions up to date."""
    enter_builtin_namespaces(builtin_namespaces())


def rfc_reference(number: int) -> dict[str, str]:
    return {"label": f"RFC {number}", "url": f"{RFC_EDITOR}/info/rfc{number}"}


def erratum_reference(number: int) -> dict[str, str]:
    return {"label": f"RFC Errata {number}", "url": f"{RFC_EDITOR}/errata/eid{number}"}


def _namespace(nid: str, facts: dict[str, Any]) -> Namespace:
    """Return an unsaved Namespace, made from IANA's facts and urnkit's description of the NID."""
    kind = Kind.INFORMAL if informal_number(nid) else Kind.FORMAL
    references = [rfc_reference(number) for number in facts.get("rfcs", [])]
    references += [erratum_reference(number) for number in facts.get("errata", [])]
    if "url" in facts:
        references.append({"label": facts["label"], "url": facts["url"]})
    described = description_of(nid)
    return Namespace(
        **{key: described.get(key, "") for key in DESCRIPTIVE},  # such as title and example
        nid=nid,
        kind=kind,
        registered=facts.get("registered"),
        updated=facts.get("updated"),
        references=references,
        template_url=f"{IANA}/urn-{kind}/{nid}" if facts.get("template") else "",
    )
