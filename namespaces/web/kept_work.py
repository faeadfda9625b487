"""Keep what was typed when a form arrives after its login has ended."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from registry.errors import error
from registry.middleware import hands_back_oversized_input
from registry.throttle import throttle

View = Callable[..., HttpResponse]
KEY = "kept_work"


def keeps_work(view: View) -> View:
    """For a page that takes prose: set an anonymous POST aside until the person signs in."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST" and not request.user.is_authenticated:
            return _set_aside(request)
        return view(request, *args, **kwargs)

    wrapper.keeps_work = True  # type: ignore[attr-defined]
    return hands_back_oversized_input(wrapper)


def take_kept_work(request: HttpRequest) -> QueryDict | None:
    """What was set aside for this page. It is shown again, and never acted on."""
    if not request.user.is_authenticated or request.session.get(KEY, [""])[0] != request.path:
        return None
    data = QueryDict(mutable=True)
    data.update(request.session.pop(KEY)[1])
    messages.warning(request, "Your sign-in had ended. Here is what you typed; it is not sent yet.")
    return data


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Signing in again in another tab changes the token, which must not cost the text."""
    own_origin = f"{request.scheme}://{request.get_host()}"
    view = request.resolver_match.func if request.resolver_match else None
    if hasattr(view, "keeps_work") and request.headers.get("Origin") == own_origin:
        return _set_aside(request)
    return error(request, 403, "The form has expired. Go back, reload the page and send it again.")


def _set_aside(request: HttpRequest) -> HttpResponse:
    if request.POST.get("action") == "autosave":
        return HttpResponse(status=403)  # The page is still open, and says so itself.
    throttle(request, "keep_work")
    request.session[KEY] = [request.path, request.POST.dict()]
    if request.user.is_authenticated:
        return redirect(request.get_full_path())
    messages.info(request, "Sign in again to carry on. What you typed has been kept.")
    return redirect_to_login(request.get_full_path())
