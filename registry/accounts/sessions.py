"""Sign an account out of its browsers, as when it is locked or closed.

Django keeps a session's user inside its encoded data, so every session has to be read.
"""

from django.contrib.sessions.models import Session

from registry.database.paging import each_row

from .models import Account


def end_sessions(account: Account, apart_from: str | None = None) -> None:
    """Sign the account out of every browser, except the session whose key is `apart_from`."""
    sessions = each_row(Session.objects.exclude(pk=apart_from or ""), size=100)
    theirs = []
    for session in sessions:
        if session.get_decoded().get("_auth_user_id") == str(account.pk):
            theirs.append(session.pk)
    Session.objects.filter(pk__in=theirs).delete()
