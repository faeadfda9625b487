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


class Node(NamedTuple):
    branch: Branch
    children: list["Node"]


def branch_tree(namespace: Namespace) -> tuple[list[Node], bool]:
    """Return the top branches with those within them, and whether some had to be left out."""
    # A parent's prefix is shorter than its child's, so no child is shown without its parent.
    branches = list(namespace.branches.order_by(Length("prefix"), "prefix")[: MOST_BRANCHES + 1])
    nodes = {each.pk: Node(each, []) for each in sorted(branches[:MOST_BRANCHES], key=str)}
    tops: list[Node] = []
    for node in nodes.values():
        (nodes[node.branch.parent_id].children if node.branch.parent_id else tops).append(node)
    return tops, len(branches) > MOST_BRANCHES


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


_LABELLED = re.compile(r"(?:[-*] +)?(?P<label>[A-Z][\w &/-]{0,40}):(?: +|\Z)(?P<value>.*)")
_BARE_LABEL = re.compile(r"registering organi[sz]ation", re.IGNORECASE)
_CONTACT_OR_STREET = re.compile(r"\S[@&]\S|://|\d\d|\d,")
FULL_LINE = 52


def registrant_summary(registrant: str) -> str:
    """Return the first name that a Registrant field gives, with any affiliation that follows."""
    entries = [entry for entry in _entries(registrant[:2000]) if entry[1]]
    if not entries:
        return ""
    names = [re.split(r"(?<=[a-z]{3})\. ", entries[0][1])[0].rstrip(",")]
    names += [value for label, value in entries[1:4] if label.lower() == "affiliation"]
    return textwrap.shorten(", ".join(names), 140, placeholder=" …")


def _entries(text: str) -> list[list[str]]:
    """Each label and value, with the lines that only continue a name joined to it."""
    entries: list[list[str]] = []
    before = ""
    for line in map(str.strip, text.split("\n")):
        if labelled := _LABELLED.fullmatch(line):
            entries.append([labelled["label"], labelled["value"]])
        elif before and entries and _continues(before, line):
            entries[-1][1] = f"{entries[-1][1]} {line}".strip()
        elif line and not _BARE_LABEL.fullmatch(line):
            entries.append(["", line])
        before = line
    return entries


def _continues(before: str, line: str) -> bool:
    if not line or _CONTACT_OR_STREET.search(line):
        return False
    return (
        line[0] == "(" or line[0].islower() or (len(before) >= FULL_LINE and before[-1].isalpha())
    )
