"""Pieces of a namespace's page: its tree of branches, commands to try, and its registrant."""

import re
import textwrap
from shlex import quote
from typing import NamedTuple

from django.conf import settings
from django.db.models.functions import Length
from django.urls import reverse

from namespaces.caching import nid_index
from namespaces.models import Branch, Namespace
from urnkit.grammar import Unresolvable, resolve

MOST_BRANCHES = 200


class BranchNode(NamedTuple):
    branch: Branch
    children: list["BranchNode"]


def branch_tree(namespace: Namespace) -> tuple[list[BranchNode], bool]:
    """Return the tree of a namespace's branches, and whether there were too many to show."""
    # Keep the shortest prefixes. A parent's is shorter than its child's, so a child is never kept
    # without its parent. One extra row is fetched, to learn whether there are more.
    branches = list(namespace.branches.order_by(Length("prefix"), "prefix")[: MOST_BRANCHES + 1])
    nodes = {each.pk: BranchNode(each, []) for each in sorted(branches[:MOST_BRANCHES], key=str)}
    tops: list[BranchNode] = []
    for node in nodes.values():
        if node.branch.parent_id:
            nodes[node.branch.parent_id].children.append(node)
        else:
            tops.append(node)
    return tops, len(branches) > MOST_BRANCHES


def curl_for_namespace(namespace: Namespace, example: str) -> list[tuple[str, str]]:
    """Return curl commands to try on this namespace, each as (description, command)."""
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
    """Return whether the namespace has branches, or a resolver that takes this URN."""
    index = nid_index.current()
    try:
        return namespace.nid in index.branches or bool(resolve(urn, index.entries))
    except Unresolvable:
        return False


# A line such as "Name: Example Society", perhaps after a bullet.
_LABELLED = re.compile(r"(?:[-*] +)?(?P<label>[A-Z][\w &/-]{0,40}):(?: +|\Z)(?P<value>.*)")
# A label that some templates put on a line of its own, with no colon.
_BARE_LABEL = re.compile(r"registering organi[sz]ation", re.IGNORECASE)
# The signs of an e-mail address, a URL, a telephone number or a house number.
_CONTACT_OR_STREET = re.compile(r"\S[@&]\S|://|\d\d|\d,")
FULL_LINE_CHARACTERS = 52  # A line of this length was probably wrapped.


def registrant_summary(registrant: str) -> str:
    """Return the person or organisation that a Registrant field names first, with any affiliation.

    For example, the lines "Name: Jo Doe" and "Affiliation: ACME" give "Jo Doe, ACME".
    """
    entries = [(label, value) for label, value in _labelled_values(registrant[:2000]) if value]
    if not entries:
        return ""
    _, first_value = entries[0]
    # A full stop ends the sentence only after three small letters, so not in "Dr. J. Doe".
    first_sentence = re.split(r"(?<=[a-z]{3})\. ", first_value)[0]
    names = [first_sentence.rstrip(",")]
    next_few = entries[1:4]
    names += [value for label, value in next_few if label.lower() == "affiliation"]
    return textwrap.shorten(", ".join(names), 140, placeholder=" …")


def _labelled_values(text: str) -> list[list[str]]:
    """Return [label, value] for each line. A line without a label gets "" as its label.

    A line that only continues the one before it is added to that line's value.
    """
    entries: list[list[str]] = []
    before = ""
    for line in map(str.strip, text.split("\n")):
        if labelled := _LABELLED.fullmatch(line):
            entries.append([labelled["label"], labelled["value"]])
        elif before and entries and _continues(before, line):
            label, value = entries[-1]
            entries[-1] = [label, f"{value} {line}".strip()]
        elif line and not _BARE_LABEL.fullmatch(line):
            entries.append(["", line])
        before = line
    return entries


def _continues(before: str, line: str) -> bool:
    """Return whether `line` looks like the rest of a name that began on the line `before`."""
    if not line or _CONTACT_OR_STREET.search(line):
        return False
    was_wrapped = len(before) >= FULL_LINE_CHARACTERS and before[-1].isalpha()
    return line[0] == "(" or line[0].islower() or was_wrapped
