"""Commands that a programmer can paste into a shell, to try a namespace's names."""

from shlex import quote

from django.conf import settings
from django.urls import reverse

from namespaces.caching import nid_index
from namespaces.models import Namespace
from urnkit.grammar import Unresolvable, resolve


def curl_for_namespace(namespace: Namespace, example: str) -> list[tuple[str, str]]:
    """Return each command with a sentence that says what it does."""
    urn = example or f"urn:{namespace.nid}:NAME"
    check = settings.SITE_URL + reverse("api:urn-check")
    commands = [
        ("Check one name.", f"curl -sG {check} --data-urlencode {quote(f'urn={urn}')}"),
        (
            "Check a file of names, one a line.",
            f"curl -s {check} -H 'Content-Type: text/plain' --data-binary @names.txt",
        ),
    ]
    if _may_resolve(namespace, urn):
        address = f"{settings.SITE_URL}{reverse('uri-res', args=['N2L'])}?{urn}"
        commands.append(("Resolve a name. Read the Location header.", f"curl -si {quote(address)}"))
    return commands


def _may_resolve(namespace: Namespace, urn: str) -> bool:
    index = nid_index.current()
    try:
        return namespace.nid in index.branches or bool(resolve(urn, index.entries))
    except Unresolvable:
        return False
