"""Decide who may do what. Pages, admin, the API, mail and every function that writes all ask here.

A function named `require_...` raises a refusal, and most others return a boolean. There are four
sections: branches and names, namespaces and posts, requests, and conflicts of interest.

A branch's maintainers may delegate a smaller branch to other people, and take it back later. A
"top" branch has no parent. The "root" branch is a top branch that covers its whole namespace. Who
maintains a branch depends on its kind:

- The root branch has the same maintainers as its namespace.
- A branch that was taken back has its parent's maintainers, or the registrars if it has no parent.
- Any other branch has maintainers of its own.

A person's role is read from `Account.is_expert` and `is_registrar`. Both are false in a session
that lacks a required second factor. The table in workflow/requests/moves.py says which of these
rules applies to each action on a request.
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
    """Whoever does something to branches or names. There are five kinds.

    - A person has an `account`.
    - An API token has its owner's `account`, its `token`, and perhaps a prefix as its `limit`.
    - A harvest fetches records from a depositor, and has that depositor as its `source`.
    - OPERATOR runs commands on the machine, and has a registrar's rights.
    - VISITOR has not signed in, and has no rights.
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
        """Return whether this actor may write the branch's names and delegate within it.

        None stands for the parent of a top branch, which the registrars maintain.
        """
        responsible = _responsible_branch(branch)
        if responsible is None or self.account is None:
            return self.is_registrar
        return maintainers_of(responsible).filter(pk=self.account.pk).exists()

    def depositors_in(self, branch: Branch) -> list[Depositor]:
        """Return the depositors on whose behalf this actor may write in a branch.

        A repository writes only in its own branch. An archive also writes in those below its own.
        """
        own = [self.source] if self.source else depositors_of(self.account)
        return [
            each
            for each in own
            if each.branch_id == branch.pk
            or (each.is_archive and branch.prefix.startswith(each.branch.prefix))
        ]

    def require_may_create(self, branch: Branch) -> None:
        """Refuse an actor who may not create names in a branch. An archive only adds URLs."""
        if self.maintains(branch):
            return
        has_repository = any(not each.is_archive for each in self.depositors_in(branch))
        if not has_repository:
            raise NotAllowed(f"Only a maintainer of {branch}, or a repository in it, can do that.")

    def may_take_back(self, branch: Branch) -> bool:
        """Return whether this actor may take the branch back, or replace its maintainers."""
        return not branch.is_root and self.maintains(branch.parent)

    def require_maintains(self, branch: Branch) -> None:
        if not self.maintains(branch):
            raise NotAllowed(f"Only a maintainer of {branch} can do that.")

    def require_may_take_back(self, branch: Branch) -> None:
        if self.may_take_back(branch):
            return
        if branch.is_root:
            raise NotAllowed("The root branch has the same maintainers as its namespace.")
        who = f"a maintainer of {branch.parent}" if branch.parent else "a registrar"
        raise NotAllowed(f"Only {who} can do that to {branch}.")

    def require_may_open(self, prefix: str, parent: Branch | None) -> None:
        """Refuse an actor who may not open a new branch with this prefix, within `parent`."""
        if not prefix.startswith(self.limit):
            raise NotAllowed(f"This token is limited to {self.limit}")
        if self.maintains(parent):
            return
        if parent:
            raise NotAllowed(f"{prefix} lies in {parent}, whose maintainers delegate it.")
        raise NotAllowed(f"No branch here holds {prefix}, so only a registrar can open it.")

    def require_registrar(self) -> None:
        if not self.is_registrar:
            raise NotAllowed("Only a registrar can do that.")

    def require_still_valid(self) -> None:
        """Refuse if the account has been locked or the token revoked since long work began."""
        if self.account:
            self.account.refresh_from_db()
            if not self.account.is_active:
                raise NotAllowed("The account that began this has been locked or closed.")
        if self.token and not Token.objects.filter(pk=self.token).exists():
            raise NotAllowed("The token that began this has been revoked.")


OPERATOR = Actor(None, is_operator=True)  # whoever runs a command on the machine
VISITOR = Actor(None)


def maintainers_of(branch: Branch | None) -> QuerySet[Account]:
    """Return the people who maintain a branch. For None, a top branch's parent, the registrars."""
    responsible = _responsible_branch(branch)
    if responsible is None:
        return Account.objects.with_role(Role.REGISTRAR)
    if responsible.is_root:
        return responsible.namespace.maintainers.filter(is_active=True)
    return responsible.maintainers.filter(is_active=True)


def branches_of(account: Account) -> QuerySet[Branch]:
    """Return the branches that a person maintains."""
    # `account.maintained` has their namespaces, and `account.branches` their delegated branches.
    # Only a namespace of ours has maintainers, and its only top branch is its root.
    is_root_of_own_namespace = Q(parent=None, namespace__in=account.maintained.all())
    own = Q(pk__in=account.branches.all()) | is_root_of_own_namespace
    # A branch that was taken back is maintained by the maintainers of its parent.
    taken_back = Branch.objects.filter(taken_back=True).select_related("parent")
    if not account.is_registrar:  # They can inherit only where they already have a branch.
        taken_back = taken_back.filter(namespace__in=Branch.objects.filter(own).values("namespace"))
    inherited = [each.pk for each in taken_back if Actor(account).maintains(each)]
    return Branch.objects.filter(own | Q(pk__in=inherited))


def depositors_of(account: Account | None) -> list[Depositor]:
    """Return the depositors for which a person writes."""
    if account is None or not account.is_active:
        return []
    return list(account.depositors.filter(is_active=True).select_related("branch"))


def _responsible_branch(branch: Branch | None) -> Branch | None:
    """Return the branch itself or, if it was taken back, its nearest ancestor that was not."""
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
    """Refuse someone who may neither publish nor ask for a correction of the namespace's text."""
    if not namespace.is_local:
        raise NotAllowed(f"The text of “{namespace}” is IANA’s, so ask IANA to correct it.")
    if not (by.is_registrar or maintains_namespace(by, namespace)):
        raise NotAllowed(f"Only a maintainer of “{namespace}” or a registrar can correct it.")


def require_may_fill(post: str, subject: Any, by: Account) -> None:
    """Refuse someone who may not invite people to this post, or remove them from it.

    `subject` is what the post is for: a namespace, a branch, a depositor or a request.
    """
    match post:
        case OfferedPost.MAINTAINER:
            require_ours(subject)
            # A registrar may do this too, since the maintainers may all have left.
            if not (by.is_registrar or maintains_namespace(by, subject)):
                raise NotAllowed(f"Only a maintainer of “{subject}” can change its maintainers.")
        case OfferedPost.BRANCH_MAINTAINER:
            # The maintainers of the parent may do this, and so may the branch's own.
            if not Actor(by).may_take_back(subject):
                Actor(by).require_maintains(subject)
            if subject.is_root or subject.taken_back:
                raise Refused(f"{subject} has no maintainers of its own.")
        case OfferedPost.DEPOSITOR:
            Actor(by).require_maintains(subject.branch)
        case OfferedPost.COAUTHOR:
            # The request's owner may do this, and so may a maintainer of the namespace that it
            # revises, if they can edit it. A co-author can edit it too, but is not such a "party".
            is_main_author = by.is_active and is_party(by, subject) and subject.is_written_by(by)
            if not is_main_author:
                raise NotAllowed("Only the registrant can invite or remove co-authors.")
            if subject.state not in (State.DRAFT, *OPEN_STATES):
                raise NotAllowed("This request is closed, so its authors cannot change.")
        case _:
            require_registrar(by)


def drop_invitations(account: Account, post: OfferedPost, subject: Any = None) -> None:
    """Delete the invitations that are out of date once a person has lost a post.

    Those are any that would give them the same post again, and any that they sent and may no longer
    send.
    """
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
    """Return the role in which this person acts on the request, or "". Each event records it."""
    if account is None:
        return ""
    if is_party(account, request) or request.coauthors.filter(account=account).exists():
        return Capacity.AUTHOR
    if account.is_registrar:
        return Capacity.REGISTRAR
    return Capacity.EXPERT if account.is_expert else ""


def represents_body(account: Account, request: Request) -> bool:
    """Return whether this person speaks for the standards body that the request comes from."""
    return request.body is not None and request.body.is_represented_by(account.pk)


def may_discard(account: Account, request: Request) -> bool:
    return account.is_active and account.pk == request.owner_id


def may_judge(account: Account, request: Request) -> bool:
    """Return whether this person is an expert who has no conflict and is not recused."""
    return account.is_expert and not Request.objects.filter(barred(account), pk=request.pk).exists()


def may_settle_threads(account: Account, request: Request) -> bool:
    """Return whether this person may resolve and reopen the threads that others began."""
    return request.is_written_by(account) or may_judge(account, request)


def may_take_down(by: Actor, comment: Comment) -> bool:
    """Return whether an actor may withhold or redact a comment.

    Only registrars may. While a request is open, a registrar who has a conflict of interest in it
    may take down only their own comments. So nobody can silence the review of their own request.
    """
    request = comment.round.request
    if by.account is None:  # The operator has no conflicts.
        return by.is_registrar
    if comment.author_id == by.account.pk or not request.is_open:
        return by.is_registrar
    return by.is_registrar and not has_conflict(by.account, request)


def counted_approvals() -> QuerySet[Position]:
    """Return the approvals that still count: their giver is still an expert, with no conflict."""
    approving = Position.objects.filter(stance=Stance.APPROVE, expert__in=Account.objects.experts())
    return approving.filter(~_conflicts("expert", path="round__request__"))


def approvals_of(request: Request) -> int:
    return counted_approvals().filter(round=request.round).count()


def lacks_approvals(request: Request) -> bool:
    """Return whether the latest round needs more approvals. The fast track needs none."""
    return request.track != Track.FAST and approvals_of(request) < settings.APPROVALS_NEEDED


# Conflicts of interest


def has_conflict(account: Account, request: Request) -> bool:
    """Return whether this person has a part in the request, or in another for its NID."""
    return Request.objects.filter(_conflicts(account.pk), pk=request.pk).exists()


def barred(account: Account) -> Q:
    """Return a filter for the requests in which this person has a conflict or is recused."""
    recusals = Position.objects.filter(expert=account, stance=Stance.RECUSE)
    return _conflicts(account.pk) | Q(latest_round__in=recusals.values("round"))


# Building this filter takes longer than running it. It holds no data, so it is safe to cache.
@lru_cache(maxsize=64)
def _conflicts(person: int | str, path: str = "") -> Q:
    """Return a filter for the requests in which a person has an interest (RFC 8126 §5.2).

    There are two ways to call this:

    - `_conflicts(7)` filters requests, for the person whose account has the primary key 7.
    - `_conflicts("expert", path="round__request__")` filters rows that refer to both a person and
      a request, here positions. The arguments are the person's column and the path to the request.
    """
    who: Any  # the person, as a subquery refers to them
    if isinstance(person, str):
        who = OuterRef(person)
        is_registrant = Q(**{f"{path}owner": F(person)})
    else:
        who = person
        is_registrant = Q(**{f"{path}owner": person})

    def of_request(column: str) -> OuterRef:
        return OuterRef(path + column)

    is_coauthor = Exists(Coauthor.objects.filter(request=of_request("pk"), account=who))
    is_maintainer = Exists(Namespace.objects.filter(pk=of_request("revises"), maintainers=who))
    is_representative = Exists(
        StandardsBody.objects.filter(pk=of_request("body"), representatives=who)
    )

    # Stepping down as a representative or a maintainer does not end the conflict. So look for
    # events that show they held the post during this request.
    acted_for_body = Q(action=Action.ASK_COMPLETION, actor=who, request=of_request("pk"))
    maintained_since_submission = Q(
        action=Action.REMOVE_MAINTAINER,
        subject=who,
        namespace=of_request("revises"),
        time__gte=of_request("submitted"),
    )
    took_part = Exists(Event.objects.filter(acted_for_body | maintained_since_submission))

    # A rival is a request for the same NID. It counts only while this request is open.
    rivals = Request.objects.asking_for_a_nid().filter(nid=of_request("nid"))
    wrote_rival = Exists(rivals.filter(Q(owner=who) | Q(coauthors__account=who)))
    is_open = Q(**{f"{path}state__in": OPEN_STATES})

    return (
        is_registrant
        | Q(is_coauthor)
        | Q(is_maintainer)
        | Q(is_representative)
        | Q(took_part)
        | (Q(wrote_rival) & is_open)
    )
