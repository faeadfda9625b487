"""Save, restore and discard a draft, which is the authors' private working copy of a request.

A draft's `edition` counts its saves, and its `tab` is the random id of the browser tab that saved
it last. A page sends back the edition that it showed and its own id. So a save can be refused if it
would overwrite one from another tab.

The text that a save replaces is kept as a "state" (a `DraftState` row), which an author can
restore. This has nothing to do with `State`, which says how far a request's review has got.

A draft is not public, so nothing here takes the registry's lock.
"""

import uuid
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from rapidfuzz.distance import Postfix, Prefix

from namespaces.models import Action, Draft, DraftState, Namespace, Request, State
from namespaces.refusals import NotAllowed, Refused, Stale
from namespaces.rights import maintains_namespace, may_discard
from registry.accounts.models import Account
from urnkit.grammar import Rules, rules_as_typed

from .moves import require

MOST_STATES = 100  # of one draft
MOST_CHARACTERS = 3_000_000  # in all the states of one draft
# The page saves automatically while the author types. Those saves keep a state only once in each
# STATE_INTERVAL, unless they remove at least LEAST_CUT_CHARACTERS of text.
STATE_INTERVAL = timedelta(minutes=10)
LEAST_CUT_CHARACTERS = 20


def draft_of_revision(namespace: Namespace, by: Account) -> Draft:
    """Return an unsaved draft that starts from the namespace's current version."""
    draft = Draft(
        request=Request(owner=by, revises=namespace),
        nid=namespace.nid,
        kind=namespace.kind,
        title=namespace.title,
        base=namespace.current,
    )
    if current := namespace.current:
        texts = current.texts() | rules_as_typed(Rules.from_dict(current.rules))
        texts["revision_information"] = ""  # Each version describes its own changes.
        for key, text in texts.items():
            setattr(draft, key, text)
        if current.round:
            draft.track = current.round.track
            draft.body = current.round.body
    return draft


def unfinished_revision(namespace: Namespace, by: Account) -> Request | None:
    """Return this person's open request to revise the namespace, or else their draft of one."""
    begun = Request.objects.written_by(by).filter(revises=namespace)
    return begun.open().first() or begun.filter(state=State.DRAFT).first()


def require_can_revise(namespace: Namespace, by: Account, request: Request | None = None) -> None:
    """Refuse unless this person may revise the namespace, and no revision but `request` is open."""
    if not namespace.is_local:
        raise NotAllowed(
            f"“{namespace}” is IANA’s, so it cannot be revised here. "
            "Download the template and send it to IANA."
        )
    if not maintains_namespace(by, namespace):
        raise NotAllowed(f"Only a maintainer of “{namespace}” can revise it.")
    other = Request.objects.open().filter(revises=namespace).first()
    if other and other != request:
        raise Refused(
            f"Request {other.pk} is already revising “{namespace}”, "
            "and only one revision can be open at a time."
        )


@transaction.atomic
def save_draft(
    draft: Draft, by: Account, *, edition: int | None = None, tab: uuid.UUID | None = None
) -> Request:
    """Store a new or changed draft. `edition` and `tab` are the values that the page sent back."""
    # Locking the account makes one person's saves run one at a time. So if a new page saves twice,
    # the second save finds the request that the first created, and does not create another.
    Account.objects.select_for_update(no_key=True).get(pk=by.pk)
    if draft.request.pk is None:
        draft.request = _started_in(tab, draft, by) or draft.request
    request = draft.request
    if request.pk is None:
        require(by, Action.SUBMIT, request)
        request.save()
        draft.request = request
    else:
        stored = Draft.objects.select_for_update().filter(request=request).first()
        if stored is None:
            raise Stale("This draft has been discarded or closed since you opened the page.")
        require(by, Action.SUBMIT, stored.request)
        if is_overtaken(stored, edition, tab):
            raise Stale(
                "This draft was saved from another tab or window, perhaps by a co-author, after "
                f"you opened this page. {_differences(stored, draft)}Your text here is not saved "
                "yet. Pressing Save draft or any other button again will replace that other "
                "version."
            )
        draft.edition = stored.edition
        draft.tab = tab  # `_keep_state` compares this with the stored draft's tab.
        _keep_state(stored, draft)
    if request.revises:
        draft.nid = request.revises.nid
        draft.kind = request.revises.kind
    draft.edition += 1
    draft.tab = tab
    draft.saved = timezone.now()
    draft.save()
    return request


def restore_draft(state: DraftState, by: Account, *, edition: int | None = None) -> None:
    """Put an earlier state back. What the draft holds now is kept as a state of its own."""
    draft = Draft.objects.get(pk=state.draft_id)
    if edition not in (None, draft.edition):
        raise Stale(
            "The draft has been saved since you opened this page, so nothing was done. Compare "
            "them again, then press the button once more."
        )
    for key, text in state.typed().items():
        setattr(draft, key, text)
    save_draft(draft, by, edition=draft.edition)


def _differences(stored: Draft, typed: Draft) -> str:
    """Return a sentence that lists the fields in which two drafts differ, or ""."""
    differ = stored.differences(typed)
    return f"The two differ in: {', '.join(differ)}. " if differ else ""


def is_overtaken(stored: Draft, edition: int | None, tab: uuid.UUID | None) -> bool:
    """Return whether another tab has saved the draft since this tab loaded it at `edition`."""
    if edition is None or not stored.edition:  # There is nothing to compare.
        return False
    is_same_tab = tab is not None and tab == stored.tab
    return edition != stored.edition and not is_same_tab


@transaction.atomic
def discard_draft(request: Request, by: Account) -> None:
    """Delete a request that was never submitted."""
    is_draft = Request.objects.select_for_update().filter(pk=request.pk, state=State.DRAFT).exists()
    if not (is_draft and may_discard(by, request)):
        raise NotAllowed("Only your own draft can be discarded, before it is first submitted.")
    request.delete()


def _started_in(tab: uuid.UUID | None, draft: Draft, by: Account) -> Request | None:
    """Return the unsubmitted request that this same page has already created, if it has."""
    if tab is None:
        return None
    same_page = Draft.objects.filter(
        request__owner=by, request__revises=draft.request.revises, tab=tab
    )
    earlier = same_page.order_by("pk").last()
    # Someone who submits, goes back and fills in the form again wants a second request.
    if earlier is None or earlier.request.state != State.DRAFT:
        return None
    return earlier.request


def _keep_state(stored: Draft, new: Draft) -> None:
    """Copy `stored` to a state before `new` replaces it, unless the copy is not worth keeping.

    The caller has locked the draft's row.
    """
    is_unchanged = not stored.differences(new)
    is_blank = not stored.differences(Draft())
    if is_unchanged or is_blank:
        return
    texts = stored.typed()  # the text of each field of the form
    latest = stored.states.only("saved", "draft").first()
    is_same_page = new.tab is not None and new.tab == stored.tab
    is_recent = latest is not None and timezone.now() - latest.saved < STATE_INTERVAL
    is_cut = any(_is_cut(texts[key], text) for key, text in new.typed().items())
    # `offers` holds texts from an uploaded document. It changes when the author uploads one, or
    # chooses between its text and their own.
    is_ordinary_typing = is_same_page and not is_cut and stored.offers == new.offers
    if is_ordinary_typing and is_recent:
        return
    size = sum(map(len, texts.values()))
    DraftState.objects.create(draft=stored, saved=stored.saved, size=size, **texts)
    _delete_oldest_states(stored)


def _delete_oldest_states(draft: Draft) -> None:
    """Keep as many of the newest states as MOST_STATES and MOST_CHARACTERS allow."""
    newest_first = draft.states.values_list("pk", "size")
    characters = 0
    surplus = []
    for count, (pk, size) in enumerate(newest_first, start=1):
        characters += size
        if count > MOST_STATES or characters > MOST_CHARACTERS:
            surplus.append(pk)
    draft.states.filter(pk__in=surplus).delete()


def _is_cut(old: str, new: str) -> bool:
    """Return whether an edit removed or replaced a long passage, or the whole of a short text."""
    same_at_start = Prefix.similarity(old, new)
    same_at_end = Postfix.similarity(old[same_at_start:], new[same_at_start:])
    lost = len(old) - same_at_start - same_at_end
    is_all_lost = lost > 0 and lost == len(old)
    return lost >= LEAST_CUT_CHARACTERS or is_all_lost
