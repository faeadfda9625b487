"""Whether an expert or a registrar has the second factor that this site demands."""

from typing import Any

from django.conf import settings


def lacks_second_factor(account: Any) -> bool:
    # allauth's models cannot be imported while the admin site is being set up.
    from allauth.mfa.utils import is_mfa_enabled

    return settings.REQUIRE_TOTP and not is_mfa_enabled(account, ["totp"])
