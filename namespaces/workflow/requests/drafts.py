"""Save, restore and discard a draft, which is the authors' private working copy of a request.

A draft's `edition` counts its saves, and its `tab` is the random id of the browser tab that saved
it last. A page sends back the edition that it showed and its own id. So a save can be refused if it
would overwrite one from another tab.

The text that a save replaces is kept as a `DraftState` row, which an author can restore.

A draft is not public, so nothing here takes the registry's lock.
"""

import uuid

from django.db import transaction
from django.utils import timezone

from namespaces.models import Action, Draft, DraftState, Namespace, Request, State
from namespaces.refusals import NotAllowed, Refused, Stale
from namespaces.rights import maintains_namespace, may_discard
from registry.accounts.models import Account
from urnkit.grammar import Rules, rules_as_typed

from .draft_states import keep_state
from .moves import require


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
        draft.request = _request_started_in(tab, draft, by) or draft.request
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
        draft.tab = tab  # `keep_state` compares this with the stored draft's tab.
        keep_state(stored, draft)
    if request.revises:
        draft.nid = request.revises.nid
        draft.kind = request.revises.kind
    draft.edition += 1
    draft.tab = tab
    draft.saved = timezone.now()
    draft.save()
    return request


def _request_started_in(tab: uuid.UUID | None, draft: Draft, by: Account) -> Request | None:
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


def is_overtaken(stored: Draft, edition: int | None, tab: uuid.UUID | None) -> bool:
    """Return whether another tab has saved the draft since this tab loaded it at `edition`."""
    if edition is None or not stored.edition:  # There is nothing to compare.
        return False
    is_same_tab = tab is not None and tab == stored.tab
    return edition != stored.edition and not is_same_tab


def _differences(stored: Draft, typed: Draft) -> str:
    """Return a sentence that lists the fields in which two drafts differ, or ""."""
    differ = stored.differences(typed)
    return f"The two differ in: {', '.join(differ)}. " if differ else ""


def restore_draft(state: DraftState, by: Account, *, edition: int | None = None) -> None:
    """Put an earlier text back. What the draft holds now is kept as another DraftState."""
    draft = Draft.objects.get(pk=state.draft_id)
    if edition not in (None, draft.edition):
        raise Stale(
            "The draft has been saved since you opened this page, so nothing was done. Compare "
            "them again, then press the button once more."
        )
    for key, text in state.typed().items():
        setattr(draft, key, text)
    save_draft(draft, by, edition=draft.edition)


@transaction.atomic
def discard_draft(request: Request, by: Account) -> None:
    """Delete a request that was never submitted."""
    is_draft = Request.objects.select_for_update().filter(pk=request.pk, state=State.DRAFT).exists()
    if not (is_draft and may_discard(by, request)):
        raise NotAllowed("Only your own draft can be discarded, before it is first submitted.")
    request.delete()
