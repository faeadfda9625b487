"""Keep what someone has typed if their session ends before they send the form.

A view that is decorated with `keeps_unsent_form` stores such a POST in the session, and sends the
person to sign in. When they come back, the view calls `take_unsent_form` and shows the form filled
in. The stored POST is never acted on: the person has to send it again.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from registry.http.error_replies import error, too_many_requests
from registry.http.input_limits import TOO_LARGE
from registry.http.throttle import Throttled, throttle
from urnkit.urn import limits

View = Callable[..., HttpResponse]
SESSION_KEY = "kept_work"  # The session holds {a form's path: {a field's name: its values}} here.
KEPT_SECONDS = 86_400
EXPIRED = (
    "Nothing was changed. This happens after you sign in or out in another tab, or if cookies are "
    "blocked. Go back and copy what you typed. Then reload the page, and send the form again."
)


def keeps_unsent_form(view: View) -> View:
    """Decorate a view so that an anonymous POST is set aside until the person signs in."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST" and not request.user.is_authenticated:
            return _set_aside(request)
        return view(request, *args, **kwargs)

    # `csrf_failure` below and the error pages look for this mark.
    wrapper.keeps_unsent_form = True  # type: ignore[attr-defined]
    return wrapper


def take_unsent_form(request: HttpRequest) -> QueryDict | None:
    """Remove this page's stored POST from the session and return it, or None if there is none."""
    if not request.user.is_authenticated:
        return None
    if request.path not in request.session.get(SESSION_KEY, {}):
        return None
    data = QueryDict(mutable=True)
    for name, values in request.session[SESSION_KEY].pop(request.path).items():
        # A session from an older release may hold a single value in place of a list.
        data.setlist(name, values if isinstance(values, list) else [values])
    request.session.modified = True
    messages.warning(request, "Your sign-in had ended. Here is what you typed; it is not sent yet.")
    return data


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a POST that has failed the CSRF check. Django calls this as CSRF_FAILURE_VIEW.

    If the POST came from this site, and its view keeps unsent forms, keep what was typed.
    """
    own_origin = f"{request.scheme}://{request.get_host()}"
    view = request.resolver_match.func if request.resolver_match else None
    if hasattr(view, "keeps_unsent_form") and request.headers.get("Origin") == own_origin:
        return _set_aside(request)
    return error(request, 403, EXPIRED, title="The form has expired")


def _set_aside(request: HttpRequest) -> HttpResponse:
    """Store the POST in the session, and redirect to the form, by way of signing in if needed."""
    if request.POST.get("action") == "autosave":
        # A script sent this POST in the background. The page is still open with the text in it, so
        # nothing needs keeping, and the script reports the failure.
        return HttpResponse(status=403)
    try:
        throttle(request, "keep_work")
    except Throttled:  # Middleware catches this only from a view, and `csrf_failure` is not one.
        return too_many_requests(request)
    kept = request.session.get(SESSION_KEY, {}) | {request.path: dict(request.POST.lists())}
    if len(str(kept)) > limits.UPLOAD_BYTES:
        return error(request, 413, f"{TOO_LARGE} Sign in from another tab, then reload this one.")
    request.session[SESSION_KEY] = kept
    if request.user.is_authenticated:  # Only the CSRF token was out of date.
        return redirect(request.get_full_path())
    request.session.set_expiry(KEPT_SECONDS)
    messages.info(request, "Sign in again to carry on. What you typed has been kept.")
    return redirect_to_login(request.get_full_path())
