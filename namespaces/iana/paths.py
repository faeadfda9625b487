"""Where IANA keeps its files below /assignments/."""

XMLNS = "http://www.iana.org/assignments"
REGISTRY_ID = "urn-namespaces"
INDEX_NAME = f"{REGISTRY_ID}.xml"
INDEX_PATH = f"{REGISTRY_ID}/{INDEX_NAME}"
SUBREGISTRY_IDS = {"formal": f"{REGISTRY_ID}-1", "informal": f"{REGISTRY_ID}-2"}


def template_path(kind: str, nid: str) -> str:
    return f"urn-{kind}/{nid}"
