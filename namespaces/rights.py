"""Who may do what. Pages, admin, the API, mail and every function that writes all ask here.

A person's role is `Account.is_expert` or `is_registrar`, which is false in a session that lacks
the second factor. The table in workflow/requests/moves.py says which of these rules each move of a
request takes.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from namespaces.models import (
    OPEN_STATES,
    Action,
    Branch,
    Capacity,
    Coauthor,
    Comment,
    Depositor,
    Event,
    Invitation,
    Namespace,
    OfferedPost,
    Position,
    Request,
    Stance,
    StandardsBody,
    State,
    Token,
    Track,
)
from namespaces.refusals import NotAllowed, Refused
from registry.accounts.models import Account, Role

# Branches and names


@dataclass(frozen=True)
class Actor:
    """Whoever acts: a person, a token that acts for one within `limit`, a `source` or the OPERATOR.

    Any other with no account is a visitor who has not signed in, and has no rights.
    """

    account: Account | None
    limit: str = ""
    is_operator: bool = field(default=False, kw_only=True)
    source: Depositor | None = field(default=None, kw_only=True)
    token: int | None = field(default=None, kw_only=True, compare=False)  # its primary key

    @property
    def is_registrar(self) -> bool:
        return self.account.is_registrar if self.account else self.is_operator

    def maintains(self, branch: Branch | None) -> bool:
        """Return whether it may write the branch's names and delegate within it.

        None stands for what lies above the top branches, which is the registrars'.
        """
        holder = _holder(branch)
        if holder is None or self.account is None:
            return self.is_registrar
        return maintainers_of(holder).filter(pk=self.account.pk).exists()

    def depositors_in(self, branch: Branch) -> list[Depositor]:
        """Return the depositors as which it may write there. Only archives reach further down."""
        own = [self.source] if self.source else depositors_of(self.account)
        return [
            each
            for each in own
            if each.branch_id == branch.pk
            or (each.is_archive and branch.prefix.startswith(each.branch.prefix))
        ]

    def require_may_create(self, branch: Branch) -> None:
        if not self.maintains(branch) and all(e.is_archive for e in self.depositors_in(branch)):
            raise NotAllowed(f"Only a maintainer of {branch}, or a repository in it, can do that.")

    def may_take_back(self, branch: Branch) -> bool:
        """Return whether it may take the branch back, or replace its maintainers."""
        return not branch.is_root and self.maintains(branch.parent)

    def require_maintains(self, branch: Branch) -> None:
        if not self.maintains(branch):
            raise NotAllowed(f"Only a maintainer of {branch} can do that.")

    def require_may_take_back(self, branch: Branch) -> None:
        if not self.may_take_back(branch):
            who = f"a maintainer of {branch.parent}" if branch.parent else "a registrar"
            root = "The root branch has the same maintainers as its namespace."
            raise NotAllowed(root if branch.is_root else f"Only {who} can do that to {branch}.")

    def require_may_open(self, prefix: str, parent: Branch | None) -> None:
        if not prefix.startswith(self.limit):
            raise NotAllowed(f"This token is limited to {self.limit}")
        if not self.maintains(parent):
            raise NotAllowed(
                f"{prefix} lies in {parent}, whose maintainers delegate it."
                if parent
                else f"No branch here holds {prefix}, so only a registrar can open it."
            )

    def require_registrar(self) -> None:
        if not self.is_registrar:
            raise NotAllowed("Only a registrar can do that.")

    def require_still_valid(self) -> None:
        """Read the account afresh during long work, and refuse if it or the token has ended."""
        if self.account:
            self.account.refresh_from_db()
            if not self.account.is_active:
                raise NotAllowed("The account that began this has been locked or closed.")
        if self.token and not Token.objects.filter(pk=self.token).exists():
            raise NotAllowed("The token that began this has been revoked.")


OPERATOR = Actor(None, is_operator=True)  # whoever runs a command on the machine
VISITOR = Actor(None)


def maintainers_of(branch: Branch | None) -> QuerySet[Account]:
    """Return the people who maintain a branch. Above the top branches, those are the registrars."""
    holder = _holder(branch)
    if holder is None:
        return Account.objects.with_role(Role.REGISTRAR)
    return (holder.namespace if holder.is_root else holder).maintainers.filter(is_active=True)


def branches_of(account: Account) -> QuerySet[Branch]:
    """Return the branches that a person maintains."""
    own = Q(pk__in=account.branches.all()) | Q(parent=None, namespace__in=account.maintained.all())
    taken_back = Branch.objects.filter(taken_back=True).select_related("parent")
    if not account.is_registrar:
        taken_back = taken_back.filter(namespace__in=Branch.objects.filter(own).values("namespace"))
    inherited = [each.pk for each in taken_back if Actor(account).maintains(each)]
    return Branch.objects.filter(own | Q(pk__in=inherited))


def depositors_of(account: Account | None) -> list[Depositor]:
    """Return the depositors for which a person writes."""
    if account is None or not account.is_active:
        return []
    return list(account.depositors.filter(is_active=True).select_related("branch"))


def _holder(branch: Branch | None) -> Branch | None:
    """Return the branch whose maintainers act for this one: itself, unless it was taken back."""
    while branch and branch.taken_back:
        branch = branch.parent
    return branch


# Namespaces and posts


def require_registrar(account: Account) -> None:
    Actor(account).require_registrar()


def require_ours(namespace: Namespace) -> None:
    if not namespace.is_ours:
        raise NotAllowed(f"“{namespace}” is IANA’s, and only an import changes it.")


def maintains_namespace(account: Account, namespace: Namespace) -> bool:
    return account.is_active and namespace.is_maintained_by(account.pk)


def require_may_correct(namespace: Namespace, by: Account) -> None:
    """Refuse someone who may neither publish a correction of its text nor ask for one."""
    if not namespace.is_local:
        raise NotAllowed(f"The text of “{namespace}” is IANA’s, so ask IANA to correct it.")
    if not (by.is_registrar or maintains_namespace(by, namespace)):
        raise NotAllowed(f"Only a maintainer of “{namespace}” or a registrar can correct it.")


def require_may_fill(post: str, subject: Any, by: Account) -> None:
    """Refuse someone who may not invite people to this post, or remove them from it."""
    match post:
        case OfferedPost.MAINTAINER:
            require_ours(subject)
            # A registrar steps in when the maintainers have gone.
            if not (by.is_registrar or maintains_namespace(by, subject)):
                raise NotAllowed(f"Only a maintainer of “{subject}” can change its maintainers.")
        case OfferedPost.BRANCH_MAINTAINER:
            if not Actor(by).may_take_back(subject):
                Actor(by).require_maintains(subject)
            if subject.is_root or subject.taken_back:
                raise Refused(f"{subject} has no maintainers of its own.")
        case OfferedPost.DEPOSITOR:
            Actor(by).require_maintains(subject.branch)
        case OfferedPost.COAUTHOR:
            if not (by.is_active and is_party(by, subject) and subject.is_written_by(by)):
                raise NotAllowed("Only the registrant can invite or remove co-authors.")
            if subject.state not in (State.DRAFT, *OPEN_STATES):
                raise NotAllowed("This request is closed, so its authors cannot change.")
        case _:
            require_registrar(by)


def drop_invitations(account: Account, post: OfferedPost, subject: Any = None) -> None:
    """Follow the end of a post: drop its offers to this person, and those that they cannot make."""
    for invitation in Invitation.objects.filter(post=post, email=account.email.lower()):
        if invitation.subject == subject:
            invitation.delete()
    for invitation in Invitation.objects.filter(invited_by=account):
        try:
            require_may_fill(invitation.post, invitation.subject, account)
        except Refused:
            invitation.delete()


# Requests


def is_party(account: Account, request: Request) -> bool:
    """Return whether this is the registrant, or a maintainer of the namespace that is revised."""
    maintains = request.revises is not None and maintains_namespace(account, request.revises)
    return account.pk == request.owner_id or maintains


def capacity_of(account: Account | None, request: Request) -> str:
    """Return what this person now is to the request, as an event records it."""
    if account is None:
        return ""
    if is_party(account, request) or request.coauthors.filter(account=account).exists():
        return Capacity.AUTHOR
    if account.is_registrar:
        return Capacity.REGISTRAR
    return Capacity.EXPERT if account.is_expert else ""


def represents_body(account: Account, request: Request) -> bool:
    return request.body is not None and request.body.is_represented_by(account.pk)


def may_discard(account: Account, request: Request) -> bool:
    return account.is_active and account.pk == request.owner_id


def has_conflict(account: Account, request: Request) -> bool:
    """Return whether this person has a part in the request, or in a rival for its NID."""
    return Request.objects.filter(_conflicts(account.pk), pk=request.pk).exists()


def may_judge(account: Account, request: Request) -> bool:
    """Return whether this person is an expert who has no conflict and is not recused."""
    return account.is_expert and not Request.objects.filter(barred(account), pk=request.pk).exists()


def may_settle_threads(account: Account, request: Request) -> bool:
    """Return whether this person may resolve and reopen the threads that others began."""
    return request.is_written_by(account) or may_judge(account, request)


def may_take_down(by: Actor, comment: Comment) -> bool:
    """Return whether it may withhold or redact this. Nobody silences their own request's review."""
    request = comment.round.request
    if by.account is None or comment.author_id == by.account.pk or not request.is_open:
        return by.is_registrar
    return by.is_registrar and not has_conflict(by.account, request)


def barred(account: Account) -> Q:
    """Return a filter for the requests in which this person has a conflict or is recused."""
    recusals = Position.objects.filter(expert=account, stance=Stance.RECUSE)
    return _conflicts(account.pk) | Q(latest_round__in=recusals.values("round"))


def counted_approvals() -> QuerySet[Position]:
    """Return the approvals of those who are experts now, and have come to have no conflict."""
    approving = Position.objects.filter(stance=Stance.APPROVE, expert__in=Account.objects.experts())
    return approving.filter(~_conflicts("expert", "round__request__"))


def approvals_of(request: Request) -> int:
    return counted_approvals().filter(round=request.round).count()


def lacks_approvals(request: Request) -> bool:
    """Return whether its track needs approvals, and the round has too few that still count."""
    return request.track != Track.FAST and approvals_of(request) < settings.APPROVALS_NEEDED


@lru_cache(maxsize=64)  # The filter holds no data, and takes longer to build than to run.
def _conflicts(person: int | str, path: str = "") -> Q:
    """Return a filter for the requests in which a person has an interest (RFC 8126 §5.2).

    `person` is an account's key. To filter other rows, give the name of their column for the
    person instead, and the path to the request.
    """
    who: Any
    own, who = (F(person), OuterRef(person)) if isinstance(person, str) else (person, person)

    def its(column: str) -> OuterRef:
        return OuterRef(path + column)

    # Stepping down as a maintainer or a representative does not make it someone else's request.
    took_part = Q(action=Action.ASK_COMPLETION, actor=who, request=its("pk")) | Q(
        action=Action.REMOVE_MAINTAINER,
        subject=who,
        namespace=its("revises"),
        time__gte=its("submitted"),
    )
    rivals = Request.objects.asking_for_a_nid().filter(nid=its("nid"))
    return (
        Q(**{f"{path}owner": own})
        | Q(Exists(Coauthor.objects.filter(request=its("pk"), account=who)))
        | Q(Exists(Namespace.objects.filter(pk=its("revises"), maintainers=who)))
        | Q(Exists(StandardsBody.objects.filter(pk=its("body"), representatives=who)))
        | Q(Exists(Event.objects.filter(took_part)))
        | Q(
            Exists(rivals.filter(Q(owner=who) | Q(coauthors__account=who))),
            **{f"{path}state__in": OPEN_STATES},
        )
    )
