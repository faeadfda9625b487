"""What the import and the export share: the paths of IANA's files, and the errors of an import.

Paths are relative to https://www.iana.org/assignments/. The index is at
urn-namespaces/urn-namespaces.xml, and a template is at a path such as urn-formal/example.
"""

from typing import Protocol


class ImportRefused(Exception):
    """The import cannot go on, and has changed nothing. The message names the cause."""


class Unavailable(Exception):
    """One template or RFC cannot be read. The import reports that, and goes on with the rest."""


XMLNS = "http://www.iana.org/assignments"
REGISTRY_ID = "urn-namespaces"
INDEX_NAME = f"{REGISTRY_ID}.xml"
INDEX_PATH = f"{REGISTRY_ID}/{INDEX_NAME}"
# The ids of the index's two sections.
SUBREGISTRY_IDS = {"formal": f"{REGISTRY_ID}-1", "informal": f"{REGISTRY_ID}-2"}


def template_path(kind: str, nid: str) -> str:
    return f"urn-{kind}/{nid}"


class IanaFiles(Protocol):
    """Where files come from. A method raises Unavailable to skip one, or ImportRefused to stop."""

    def index(self) -> bytes: ...
    def template(self, path: str) -> bytes: ...
    def rfc(self, number: int) -> bytes: ...
