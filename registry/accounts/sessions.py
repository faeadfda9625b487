"""End an account's sessions."""

from django.contrib.sessions.models import Session

from registry.database.paging import each_row

from .models import Account


def end_sessions(account: Account, apart_from: str | None = None) -> None:
    """Sign the account out of every browser, or of all but the one with this session key."""
    sessions = each_row(Session.objects.exclude(pk=apart_from or ""), 100)
    theirs = [s.pk for s in sessions if s.get_decoded().get("_auth_user_id") == str(account.pk)]
    Session.objects.filter(pk__in=theirs).delete()
