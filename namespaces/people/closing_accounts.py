"""Close an account for good, at its owner's wish or a registrar's.

What is private is erased: the e-mail address, the credentials, drafts and waiting mail. The Account
row stays, with its display name, because the public record of requests and comments refers to it.
"""

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.db.models import Q
from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import (
    OPEN_STATES,
    Action,
    Branch,
    CorrectionRequest,
    Draft,
    DraftState,
    Invitation,
    Namespace,
    State,
)
from namespaces.names.branches.requests import drop_requests
from namespaces.refusals import Refused
from namespaces.rights import maintainers_of, require_registrar
from namespaces.workflow.events import record_move, record_on_namespace
from namespaces.workflow.requests.coauthors import hand_over
from registry.accounts.models import Account, Role
from registry.accounts.sessions import end_sessions
from registry.jobs.clearing import forget_jobs_of
from registry.outbox.compose import write_to
from registry.outbox.models import Message
from urnkit.grammar import Rules, rules_as_typed


def maintained_only_by(account: Account) -> list[Namespace | Branch]:
    """Return the namespaces and branches that would have no maintainer without this account."""
    others = Account.objects.filter(is_active=True).exclude(pk=account.pk)
    namespaces = account.maintained.exclude(maintainers__in=others)
    branches = account.branches.exclude(maintainers__in=others)
    return [*namespaces, *branches]


def why_not_closable(account: Account) -> str | None:
    if account.closed:
        return "This account is already closed."
    if list(Account.objects.with_role(Role.REGISTRAR)) == [account]:
        return "The last registrar’s account cannot be closed. Appoint another registrar first."
    return None


def close_account(account: Account, by: Account) -> None:
    """End the account's posts and open requests, and erase its address and credentials."""
    with registry_lock():
        account.refresh_from_db()
        if by != account:
            require_registrar(by)
        if obstacle := why_not_closable(account):
            raise Refused(obstacle)
        orphans = maintained_only_by(account)
        _end_requests(account)
        for namespace in account.maintained.all():
            namespace.maintainers.remove(account)
            record_on_namespace(namespace, Action.REMOVE_MAINTAINER, by, subject=account)
        account.bodies.clear()  # the standards bodies that they represent
        account.branches.clear()
        account.depositors.update(account=None)  # the repositories for which they write names
        _erase(account)
        if orphans:
            _ask_for_maintainers(orphans, account)


def _ask_for_maintainers(orphans: list[Namespace | Branch], closed: Account) -> None:
    """Tell those who can appoint a maintainer that these namespaces and branches have none."""
    readers = set(Account.objects.with_role(Role.REGISTRAR))
    for orphan in orphans:
        if isinstance(orphan, Branch):
            readers.update(maintainers_of(orphan.parent))
    context = {"account": closed, "orphans": orphans}
    write_to(readers, "A maintainer is needed", "mail/orphaned.txt", context)


def _end_requests(account: Account) -> None:
    """Pass each of the account's drafts and open requests to another author.

    If there is no other author, a draft is deleted and an open request is withdrawn.
    """
    account.coauthored.update(has_left=True)
    for request in account.requests.filter(state__in=(State.DRAFT, *OPEN_STATES)):
        hand_over(request)  # A request that finds a new author leaves `account.requests`.
    account.requests.filter(state=State.DRAFT).delete()
    for request in account.requests.all():
        if request.is_open:
            record_move(
                request, Action.WITHDRAW, None, detail="Its registrant’s account was closed."
            )
        # What was typed after the last round was never public. Reset the draft to that round.
        last = request.round
        public = last.texts() | rules_as_typed(Rules.from_dict(last.rules))
        public |= {"title": last.title, "nid": last.nid, "cover_note": ""}
        Draft.objects.filter(request=request).update(**public, offers={})
        DraftState.objects.filter(draft=request.pk).delete()  # the draft's earlier saves


def _erase(account: Account) -> None:
    """Delete the account's private data, and make it impossible to sign in to."""
    addresses = EmailAddress.objects.filter(user=account)
    # An address that was never verified may be someone else's, so mail to it is left alone.
    own = {account.email, *addresses.filter(verified=True).values_list("email", flat=True)}
    for address in own:
        Message.objects.filter(recipient__iexact=address).delete()
        Invitation.objects.filter(Q(email__iexact=address) | Q(invited_by=account)).delete()
    addresses.delete()
    account.tokens.all().delete()
    account.uploads.all().delete()
    account.builder_choices.all().delete()
    CorrectionRequest.objects.filter(applicant=account).delete()
    forget_jobs_of(account)
    drop_requests(account)  # their requests for names and branches
    Authenticator.objects.filter(user=account).delete()
    SocialAccount.objects.filter(user=account).delete()
    # The sessions are private data too, since allauth stores the e-mail address in each.
    end_sessions(account)
    account.email = f"closed-{account.pk}@account.invalid"
    account.set_unusable_password()
    account.is_active = False
    account.closed = timezone.now()
    account.last_login = None
    account.save()
