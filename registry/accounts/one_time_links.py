"""Make the one-time links that commands print, so that the site needs no default password.

`serve` prints a link that creates the first registrar. That link works only while there is none.
`add_user` prints a link at which the new account's owner sets a password.
"""

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.core import signing
from django.urls import reverse

from .models import Account, Role

VALID_SECONDS = 86_400


def first_registrar_link() -> str | None:
    """Return the link that creates the first registrar, or None if the site already has one."""
    if _has_registrar():
        return None
    return settings.SITE_URL + reverse("first-registrar", args=[_signer().sign("registrar")])


def opens_first_registrar(token: str) -> bool:
    """Return whether this site signed the token, it has not expired, and no registrar exists."""
    try:
        _signer().unsign(token, max_age=VALID_SECONDS)
    except signing.BadSignature:
        return False
    return not _has_registrar()


def set_password_link(account: Account) -> str:
    key = {
        "uidb36": user_pk_to_url_str(account),
        "key": default_token_generator.make_token(account),
    }
    return settings.SITE_URL + reverse("account_reset_password_from_key", kwargs=key)


def _signer() -> signing.TimestampSigner:
    return signing.TimestampSigner(salt="first-registrar")


def _has_registrar() -> bool:
    return Account.objects.with_role(Role.REGISTRAR).exists()
