"""Refuse to start if an environment variable looks like a misspelt setting.

Such a variable would otherwise be ignored. An operator who typed TOPT for TOTP, say, would believe
that the site demands a second factor. The error suggests the setting that was probably meant.
"""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher, get_close_matches

from django.core.exceptions import ImproperlyConfigured

PREFIX = "URN_REGISTRY_"
SETTINGS = (
    "DATABASE_URL",
    "EMAIL_URL",
    "URN_REGISTRY_ACCESS_LOG",
    "URN_REGISTRY_APPROVALS",
    "URN_REGISTRY_CONTACT_ADDRESS",
    "URN_REGISTRY_DATA",
    "URN_REGISTRY_FETCH",
    "URN_REGISTRY_FETCH_ALLOW",
    "URN_REGISTRY_FROM_ADDRESS",
    "URN_REGISTRY_LINK_PAUSE_MS",
    "URN_REGISTRY_LIST_ADDRESS",
    "URN_REGISTRY_NAME",
    "URN_REGISTRY_OIDC_AUTH_METHOD",
    "URN_REGISTRY_OIDC_CLIENT_ID",
    "URN_REGISTRY_OIDC_NAME",
    "URN_REGISTRY_OIDC_SECRET",
    "URN_REGISTRY_OIDC_URL",
    "URN_REGISTRY_PROXIES",
    "URN_REGISTRY_REQUIRE_TOTP",
    "URN_REGISTRY_REVIEW_DAYS",
    "URN_REGISTRY_SECRET_KEY",
    "URN_REGISTRY_THROTTLE",
    "URN_REGISTRY_URL",
)
# Names that people guess for a setting, though they are not close to its spelling. Each key is what
# follows PREFIX, so "TOTP" stands for URN_REGISTRY_TOTP.
OTHER_WORDS = {
    "BASE_URL": "URN_REGISTRY_URL",
    "DB_URL": "DATABASE_URL",
    "OIDC_CLIENT_SECRET": "URN_REGISTRY_OIDC_SECRET",
    "OIDC_ISSUER": "URN_REGISTRY_OIDC_URL",
    "PROXY": "URN_REGISTRY_PROXIES",
    "PUBLIC_URL": "URN_REGISTRY_URL",
    "SITE_NAME": "URN_REGISTRY_NAME",
    "SITE_URL": "URN_REGISTRY_URL",
    "TOTP": "URN_REGISTRY_REQUIRE_TOTP",
}
# Kubernetes sets variables such as URN_REGISTRY_PORT and URN_REGISTRY_DATA_SERVICE_HOST for
# services that are named `urn-registry` or `urn-registry-data`. Those are not mistakes.
_OF_A_SERVICE = re.compile(r"_(PORT|SERVICE_HOST)(_|$)")


def refuse_misspelt(variables: Mapping[str, str]) -> None:
    for name, value in variables.items():
        meant = setting_meant_by(name, variables) if value else None
        if meant:
            raise ImproperlyConfigured(
                f"{name} is not a setting. Did you mean {meant}? Rename it, or unset it."
            )


def setting_meant_by(name: str, variables: Mapping[str, str]) -> str | None:
    """Return the setting that a variable's name was probably meant to be, or None.

    `variables` is the whole environment. A typo of one or two letters is looked for first, and then
    a looser resemblance.
    """
    if name in SETTINGS or _OF_A_SERVICE.search(name):
        return None
    name = name.upper().replace("-", "_")
    closest = get_close_matches(name, SETTINGS, n=1, cutoff=0.8)
    if closest and closest[0].startswith(PREFIX) and _is_typo(name, closest[0]):
        return closest[0]
    # The remaining guesses are less certain. If the operator has also set the real setting, assume
    # that this variable belongs to some other program.
    guess = _loose_guess(name)
    if guess and not variables.get(guess):
        return guess
    return None


def _is_typo(name: str, setting: str) -> bool:
    """Return whether the name differs from the setting by at most two letters.

    A short setting allows only one, or HOME would count as a typo for NAME.
    """
    is_short = len(setting.removeprefix(PREFIX)) <= 5
    return _letters_wrong(name, setting) <= (1 if is_short else 2)


def _loose_guess(name: str) -> str | None:
    """Return the setting that a name resembles, by looser tests than `_is_typo`, or None."""
    ending = name.removeprefix(PREFIX)
    # These two have no prefix. Catch both DATABSE_URL and URN_REGISTRY_DATABASE_URL.
    for setting in ("DATABASE_URL", "EMAIL_URL"):
        if _letters_wrong(ending, setting) <= 1:
            return setting
    if not name.startswith(PREFIX):
        return None
    if ending in OTHER_WORDS:
        return OTHER_WORDS[ending]
    # Look for a setting with the same first word. For example, URN_REGISTRY_DATA_DIR suggests
    # URN_REGISTRY_DATA, and URN_REGISTRY_CONTACT suggests URN_REGISTRY_CONTACT_ADDRESS.
    first_word = ending.split("_")[0]
    alike = [each for each in SETTINGS if each.removeprefix(PREFIX).split("_")[0] == first_word]
    closest = get_close_matches(name, alike, n=1, cutoff=0)
    return closest[0] if closest else None


def _letters_wrong(name: str, setting: str) -> int:
    """Count the letters of the longer text that the other lacks. TOPT and TOTP give 1."""
    blocks = SequenceMatcher(None, name, setting).get_matching_blocks()
    return max(len(name), len(setting)) - sum(block.size for block in blocks)
