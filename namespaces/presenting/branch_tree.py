"""A namespace's branches as nested lists."""

from typing import NamedTuple

from django.db.models.functions import Length

from namespaces.models import Branch, Namespace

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
