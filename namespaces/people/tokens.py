"""Make the API tokens with which programs write names, and check a token that is sent.

A token acts for the account that owns it, and may be limited to the names under one prefix. Only
a digest (a hash) of the token is stored.
"""

import datetime
import secrets

from django.conf import settings
from django.utils import timezone

from namespaces.models import Branch, Name, Token
from namespaces.models.key_field import starting_with
from namespaces.models.token import digest_of
from namespaces.names.prefixes import read_prefix, split_prefix
from namespaces.names.reading.branch_lookup import key_prefix
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import Actor, branches_of, depositors_of
from registry.accounts.models import Account
from registry.accounts.second_factor import authenticator_of

MOST_TOKENS = 100
# Every token begins with this, so that a scanner for leaked secrets can recognise one.
SECRET_PREFIX = "urnreg_"


def make_token(
    owner: Account, prefix: str = "", label: str = "", expires: datetime.date | None = None
) -> str:
    """Create a token and return its secret text, which cannot be looked up later."""
    if prefix:
        prefix = _checked_key_prefix(prefix)
    if expires and expires < timezone.localdate():
        raise Refused("That day has passed. Choose a later one, or none.")
    if owner.tokens.count() >= MOST_TOKENS:
        raise Refused(f"An account is limited to {MOST_TOKENS} tokens. Revoke one first.")
    secret = SECRET_PREFIX + secrets.token_urlsafe(32)
    owner.tokens.create(digest=digest_of(secret), prefix=prefix, label=label, expires=expires)
    return secret


def can_write_under(owner: Account, prefix: str) -> bool:
    """Return whether a person may write at least some of the names under this prefix."""
    nid, _ = split_prefix(prefix)
    snapshot = NamespaceSnapshot.read(nid)
    key = _checked_key_prefix(prefix)
    actor = Actor(owner)
    enclosing = snapshot.branches.longest(key)
    # They may maintain the branch that contains the prefix, or write there for a repository.
    if enclosing and (actor.maintains(enclosing) or actor.depositors_in(enclosing)):
        return True
    # Otherwise, they may have either role in a smaller branch that lies under the prefix.
    if branches_of(owner).filter(starting_with("prefix", key)).exists():
        return True
    return any(depositor.branch.prefix.startswith(key) for depositor in depositors_of(owner))


def _checked_key_prefix(prefix: str) -> str:
    """Return the prefix as it is spelt at the start of equivalence keys.

    Refuse the prefix if no valid name can begin with it. The exception is a prefix that is in use
    already, by public names or by a branch, since those may date from earlier rules.
    """
    nid, _ = split_prefix(prefix)
    matcher = NamespaceSnapshot.read(nid).matcher
    key = key_prefix(prefix, thorough=True)
    has_names = Name.objects.under(key).public().exists()
    if not has_names and not Branch.objects.filter(prefix=key).exists():
        read_prefix(prefix, matcher)  # This raises if the grammar allows no name that begins so.
    return key


def actor_with(secret: str) -> Actor:
    """Return the actor for a token's secret text. Refuse an unknown, expired or paused token."""
    token = Token.objects.select_related("owner").filter(digest=digest_of(secret)).first()
    if token is None or not token.owner.is_active:
        raise Refused("This token is not known here. It may have been revoked.")
    if token.has_expired:
        raise Refused(f"This token expired after {token.expires}. Make another.")
    if token.paused:
        raise Refused(
            "This site was restored from a backup, and the token may have been revoked since. "
            "Its owner can resume it on their page of tokens."
        )
    # If the site requires a second factor and the owner has none, the token does not get the
    # owner's rights as an expert or a registrar.
    token.owner.role_is_suspended = settings.REQUIRE_TOTP and not authenticator_of(token.owner)
    return Actor(token.owner, token.prefix, token=token.pk)
