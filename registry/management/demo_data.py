"""Fill the database of `urn-registry demo` with accounts, requests, branches and names.

The data is made through the same functions that the pages call, so it has a true history. The main
example is urn:herbarium, whose names stand for pressed plants.
"""

import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone

from namespaces import workflow
from namespaces.models import (
    Branch,
    Column,
    Draft,
    NameBatch,
    OfferedPost,
    Policy,
    Request,
    Stance,
    StandardsBody,
)
from namespaces.names.branches.columns import save_column
from namespaces.names.branches.opening import open_branches
from namespaces.names.branches.requests import ask_for_branch, ask_for_name
from namespaces.names.branches.upkeep import change_settings
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.people.invitations import invite
from namespaces.people.standards_bodies import record_body
from namespaces.rights import Actor
from registry.accounts.models import Account, Role
from registry.outbox.models import Message

from . import demo_links, demo_profile, demo_register

PEOPLE = {
    "registrant": Role.REGISTRANT,
    "representative": Role.REGISTRANT,  # represents a standards body
    "expert": Role.EXPERT,
    "registrar": Role.REGISTRAR,
}
GRAMMAR = """\
NSS        = collection ":" number
collection = 2*8ALPHA
number     = 1*9DIGIT"""
# The prefixes of two branches.
FERNS = "urn:herbarium:ferns:"
MOSS = "urn:herbarium:moss:"
# The titles of names. Each name stands for a sheet of paper with a pressed plant on it.
OLDER_SHEETS = ("Wall-rue", "Hard fern", "Marsh fern")
SHEETS = ("Royal fern, 1887", "Hart’s-tongue fern, 1902", "Maidenhair spleenwort, 1954")


def fill() -> dict[str, str]:
    """Create the demo's data, and return each account's password by its address."""
    logins = {}
    accounts = []
    for name, role in PEOPLE.items():
        email = f"{name}@example.org"
        logins[email] = secrets.token_urlsafe(12)
        accounts.append(Account.objects.create_user(email, logins[email], f"Demo {name}", role))
    registrant, representative, expert, registrar = accounts
    _add_published_namespaces(registrant, expert)
    _add_branches_and_names(registrant, representative)
    _add_fern_register(registrant, representative)
    ferns = Branch.objects.get(prefix=FERNS)
    demo_links.fill(ferns, maintainer=registrant, scanner=representative, archivist=expert)
    demo_register.fill(registrant)
    demo_profile.fill(registrar, example=f"{FERNS}1")
    # The representative invites the registrant to help maintain the mosses.
    invite(
        OfferedPost.BRANCH_MAINTAINER,
        Branch.objects.get(prefix=MOSS),
        representative,
        registrant.email,
    )
    _add_requests_under_review(registrant, representative, expert)
    _add_requests_on_other_tracks(registrant, representative, expert, registrar)
    _add_requests_not_under_review(registrant, expert)
    Message.objects.all().delete()  # All this has queued mail, which nobody is meant to get.
    return logins


def _add_published_namespaces(registrant: Account, expert: Account) -> None:
    """Register an informal namespace and urn:herbarium, and submit a revision of the latter."""
    examples = "urn:herbarium:ferns:1\nurn:herbarium:Moss:7"
    formal = _submit(
        registrant,
        "herbarium",
        "pressed plant specimens",
        abnf=GRAMMAR,
        examples=examples,
        equivalence="lowercase collection",
        resolver="https://example.org/sheets/{collection}/{number}",
    )
    informal = _submit(registrant, "urn-N", "tide gauges", kind="informal")
    workflow.take_position(informal, expert, Stance.APPROVE)
    workflow.register(informal, expert)
    workflow.take_position(formal, expert, Stance.APPROVE)
    herbarium = workflow.register(formal, expert)
    draft = workflow.draft_of_revision(herbarium, registrant)
    draft.abnf = GRAMMAR.replace("1*9DIGIT", "1*12DIGIT")
    draft.revision_information = "Sheet numbers may now have twelve digits."
    workflow.submit(workflow.save_draft(draft, registrant), registrant)


def _submit(owner: Account, nid: str, things: str, **fields: object) -> Request:
    request = workflow.save_draft(_draft(owner, nid, things, **fields), owner)
    workflow.submit(request, owner)
    return request


def _draft(owner: Account, nid: str, things: str, **fields: object) -> Draft:
    """Return a complete draft of a namespace that names `things`. `fields` replace its texts."""
    texts = {
        "title": things.capitalize(),
        "registrant": "Example Society\n1 Example Street\nContact: registry@example.org",
        "purpose": f"Lasting names for {things}, so that catalogues and papers can cite them.",
        "syntax": (
            f"A collection code (case-insensitive), a colon and a number, as in urn:{nid}:north:42"
        ),
        "assignment": "Each member numbers its own collection, and never reuses a number.",
        "security_and_privacy": "A name says nothing about any person.",
        "interoperability": "No problems are known.",
        "resolution": "Names are meant to resolve through a service that the society runs.",
        "documentation": f"https://example.org/specifications/{nid}",
    }
    return Draft(request=Request(owner=owner), nid=nid, **texts | fields)


def _add_branches_and_names(maintainer: Account, delegate: Account) -> None:
    """Open two branches, record names in each state, and add an open request for a third branch."""
    by = Actor(maintainer)
    opened = open_branches(
        [FERNS], by, [maintainer], title="Ferns", organisation="Example Society", mint="{sequence}"
    )
    ferns, _ = opened[0]
    open_branches([MOSS], by, [delegate], title="Mosses", organisation="Example Museum")
    sheets = [
        {"title": title, "urls": [f"https://example.org/scans/{number}"]}
        for number, title in enumerate(SHEETS)
    ]
    first, *_ = mint_names(ferns, by, [*sheets, {"title": "To be mounted", "state": "reserved"}])
    # This name is recorded and then withdrawn, in favour of the first one.
    twice = {"urn": f"{FERNS}1204", "title": "Royal fern, second label"}
    write_names([twice], by)
    withdrawal = {
        "state": "withdrawn",
        "reason": "One sheet was numbered twice.",
        "successor": first,
    }
    write_names([twice | withdrawal], by, update=True)
    write_names([{"urn": "urn:herbarium:moss:7", "title": "Silver moss"}], Actor(delegate))
    ask_for_branch(
        "herbarium", "urn:herbarium:algae:", delegate, "Example Museum", "To name our seaweeds."
    )


def _add_fern_register(maintainer: Account, applicant: Account) -> None:
    """Give the ferns custom columns and some older names, and add an open request for a name."""
    by = Actor(maintainer)
    ferns = Branch.objects.get(prefix=FERNS)
    introduction = (
        "Each name stands for **one pressed sheet**. Ask for one before you print a label."
    )
    change_settings(ferns, by, introduction=introduction, policy=Policy.EXPERT_REVIEW)
    habitats = ["Wall", "Woodland", "Marsh"]
    save_column(Column(branch=ferns, label="Habitat", kind="choice", choices=habitats), by)
    save_column(Column(branch=ferns, label="Collected", kind="date"), by)
    older: list[dict[str, Any]] = [
        {
            "urn": f"{FERNS}{100 + number}",
            "title": title,
            "assigned": str(1990 + number),
            "fields": {"Habitat": habitat, "Collected": f"{1921 + 7 * number}-0{6 + number}"},
        }
        for number, (title, habitat) in enumerate(zip(OLDER_SHEETS, habitats, strict=True))
    ]
    older[0] |= {"standing": "deprecated", "successor": older[1]["urn"]}
    older[2] |= {"standing": "provisional"}
    write_names(
        older,
        by,
        batch=NameBatch(reason="These come from the card index.", file_name="card-index.xlsx"),
    )
    details = {"title": "Hart’s-tongue", "urls": "https://example.org/scans/200"}
    ask_for_name(ferns, applicant, f"{FERNS}200", details, "We are lending this sheet to you.")


def _add_requests_under_review(registrant: Account, rival: Account, expert: Account) -> None:
    """Add requests at different points of their review."""
    # This request was sent back, and is now in its second round.
    reworked = _submit(registrant, "seedbank", "seed samples", assignment="We assign them.")
    thread = workflow.comment(reworked, expert, "Who will run the service?", ["resolution"])
    ask = "Who is “we”, and what stops a number from being used twice?"
    workflow.take_position(reworked, expert, Stance.REQUEST_CHANGES, ask, fields=["assignment"])
    workflow.reply(thread, registrant, "The society itself, from next year.")
    reworked.draft.assignment = "The society assigns them from one register, and never reuses one."
    reworked.draft.purpose = "Lasting names for seed samples, so that gene banks can exchange them."
    note = "Assignment now says who gives out the numbers."
    workflow.submit(workflow.save_draft(reworked.draft, registrant), registrant, note)
    # This one was sent back, and waits for its author.
    waiting = _submit(registrant, "meteorite", "meteorite fragments")
    ask = "Could a name give away the site of a find?"
    workflow.take_position(
        waiting, expert, Stance.REQUEST_CHANGES, ask, fields=["security_and_privacy"]
    )
    # The review of this one is overdue, and `rival` has asked for the same NID.
    overdue = _submit(registrant, "atlas", "historical maps")
    _submit(rival, "atlas", "anatomical plates")
    long_ago = timezone.now() - timedelta(days=settings.REVIEW_DAYS + 3)
    Request.objects.filter(pk=overdue.pk).update(waiting_since=long_ago, reminded=timezone.now())


def _add_requests_on_other_tracks(
    registrant: Account, representative: Account, expert: Account, registrar: Account
) -> None:
    """Add a request on the standards track and one on the fast track. Both await a registrar."""
    standard = _submit(registrant, "railsign", "railway signals", track="standards")
    workflow.take_position(standard, expert, Stance.APPROVE, "Clear and complete.")
    body = StandardsBody(name="Example Standards Society")
    record_body(body, registrar, [representative])
    fast = _submit(representative, "mineral", "mineral species", track="fast", body=body)
    workflow.ask_completion(fast, representative)


def _add_requests_not_under_review(registrant: Account, expert: Account) -> None:
    """Add an unfinished draft, a rejected request and a withdrawn one."""
    workflow.save_draft(_draft(registrant, "lighthouse", "lighthouses", resolution=""), registrant)
    rejected = _submit(registrant, "intranet", "pages of one company’s intranet")
    workflow.reject(rejected, expert, "Only one private network could use these names.")
    workflow.withdraw(_submit(registrant, "postcard", "postcards"), registrant, "No longer needed.")
