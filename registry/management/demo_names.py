"""The demo's branches and names, in the namespace that its registrant maintains."""

from namespaces.names.branches.delegation import open_branches
from namespaces.names.branches.requests import ask_for_branch
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.rights import Writer
from registry.accounts.models import Account

FERNS = "urn:herbarium:ferns:"
SHEETS = ("Royal fern, 1887", "Hart’s-tongue fern, 1902", "Maidenhair spleenwort, 1954")


def fill(maintainer: Account, delegate: Account) -> None:
    """Delegate two branches, record names in each state, and leave a third branch asked for."""
    by = Writer(maintainer)
    ((ferns, _),) = open_branches(
        [FERNS], by, [maintainer], title="Ferns", organisation="Example Society", mint="{sequence}"
    )
    open_branches(
        ["urn:herbarium:moss:"], by, [delegate], title="Mosses", organisation="Example Museum"
    )
    sheets = [
        {"title": title, "urls": [f"https://example.org/scans/{number}"]}
        for number, title in enumerate(SHEETS)
    ]
    first, *_ = mint_names(ferns, by, [*sheets, {"title": "To be mounted", "state": "reserved"}])
    twice = {"urn": f"{FERNS}1204", "title": "Royal fern, second label"}
    write_names([twice], by)
    withdrawal = {
        "state": "withdrawn",
        "reason": "One sheet was numbered twice.",
        "successor": first,
    }
    write_names([twice | withdrawal], by, update=True)
    write_names([{"urn": "urn:herbarium:moss:7", "title": "Silver moss"}], Writer(delegate))
    ask_for_branch(
        "herbarium", "urn:herbarium:algae:", delegate, "Example Museum", "To name our seaweeds."
    )
