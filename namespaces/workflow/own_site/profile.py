"""Change the site's logo, introduction, example URN, privacy notice and imprint."""

from namespaces.caching import nid_index
from namespaces.locks import registry_lock
from namespaces.models import Action, Event, SiteProfile
from namespaces.refusals import Refused
from namespaces.rights import Actor
from urnkit.grammar import check_urn

from .logo import checked_logo


def change_profile(by: Actor, logo: bytes | None = None, **texts: str) -> list[str]:
    """Store the given values, and return the labels of the fields that have changed.

    The keys of `texts` are fields of SiteProfile. An empty value clears its field, and a `logo` of
    None leaves the logo as it is.
    """
    by.require_registrar()
    given: dict[str, str | bytes] = dict(texts)
    if logo is not None:
        given["logo"] = checked_logo(logo) if logo else b""
    entries = nid_index.current().entries
    with registry_lock(changes_index=False):
        profile = SiteProfile.read()
        changes = {key: value for key, value in given.items() if value != getattr(profile, key)}
        if changes.get("example"):
            verdict = check_urn(texts["example"], entries)
            if not verdict.valid:
                cause = next(each.message for each in verdict.findings if each.is_error)
                raise Refused(f"The example must be a valid URN. {cause}", field="example")
        labels = [key.replace("_", " ") for key in changes]
        if changes:
            SiteProfile.objects.update_or_create(pk=profile.pk, defaults=changes)
            detail = f"Changed: {', '.join(labels)}."
            Event.objects.create(actor=by.account, action=Action.CHANGE_SITE, detail=detail)
        return labels
