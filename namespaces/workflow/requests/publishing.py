"""Turn an accepted round into a published version of a namespace.

An informal namespace gets its NID, such as urn-9, only now. Until then its texts and rules hold a
placeholder, which is filled in here.
"""

from dataclasses import replace
from functools import partial

from django.db.models import Max
from django.utils import timezone

from namespaces.models import ChangeAction, Hold, Kind, Namespace, Origin, Request, Revision, Round
from namespaces.names.branches.opening import open_root
from namespaces.rights import Actor
from namespaces.workflow.namespaces.corrections import corrected_since
from namespaces.workflow.namespaces.versions import FAST_TRACK_NOTICE, publish, record_change
from urnkit.grammar import Rules
from urnkit.registration import Template, fill_placeholder
from urnkit.urn import informal_nid, informal_number
from urnkit.urn.limits import TITLE_LENGTH


def publish_request(request: Request) -> Revision:
    """Publish the accepted round as the namespace's next version. The caller holds the lock."""
    accepted = request.round
    today = timezone.now().date()
    # A revision has a namespace already. A request for a new informal one has an empty `nid`.
    namespace = request.revises or Namespace(
        nid=request.nid or informal_nid(next_informal_number()),
        kind=request.kind,
        origin=Origin.LOCAL,
        registered=today,
    )
    fill_in_nid = partial(_with_nid, namespace)
    # Keep any corrections that were made to the current version while this round was in review.
    wording = accepted.wording() | corrected_since(accepted, namespace)
    texts = {key: fill_in_nid(text) for key, text in wording.items()}

    namespace.title = texts["title"][:TITLE_LENGTH]
    namespace.updated = today
    namespace.save(update_fields=["title", "updated"] if namespace.pk else None)
    if not request.revises:
        namespace.maintainers.add(request.owner)

    if request.body:  # A standards body applied on the fast track, and the template must say so.
        notice = f"{FAST_TRACK_NOTICE} for {request.body}."
        if notice not in texts["registrant"]:
            texts["registrant"] += f"\n\n{notice}"
    rules = accepted_rules(accepted, namespace)
    revision = publish(
        namespace,
        Template.from_texts(texts, version=accepted.version, date=accepted.template.date),
        title=namespace.title,
        rules=rules.as_dict() if rules else {},
        round=accepted,
    )
    record_change(namespace, ChangeAction.REVISED if request.revises else ChangeAction.REGISTERED)
    if not request.revises:
        # Open the branch that covers the whole namespace, so that names can be recorded in it.
        open_root(namespace, Actor(request.owner))
    return revision


def accepted_rules(accepted: Round, namespace: Namespace) -> Rules:
    """Return a round's rules as they will be published."""
    rules = Rules.from_dict(accepted.rules)
    fill_in_nid = partial(_with_nid, namespace)
    resolver = rules.resolver
    if resolver:
        resolver = resolver._replace(template=fill_in_nid(resolver.template))
    return replace(
        rules,
        abnf=fill_in_nid(rules.abnf),
        examples=tuple(map(fill_in_nid, rules.examples)),
        counterexamples=tuple(map(fill_in_nid, rules.counterexamples)),
        resolver=resolver,
    )


def _with_nid(namespace: Namespace, text: str) -> str:
    """Return the text with an informal namespace's real NID in place of the placeholder."""
    return fill_placeholder(text, namespace.nid) if namespace.kind == Kind.INFORMAL else text


def next_informal_number() -> int:
    """Return the N of the next informal NID, urn-N (RFC 8141 §5.2)."""
    nids = Namespace.objects.filter(kind=Kind.INFORMAL).values_list("nid", flat=True)
    highest = max((informal_number(nid) or 0 for nid in nids), default=0)
    # A restored backup may lack numbers that were already given out. So after each restore, a
    # registrar says which number comes next, and a Hold row stores it.
    after_restores = Hold.objects.aggregate(number=Max("next_informal"))["number"] or 1
    return max(highest + 1, after_restores)
