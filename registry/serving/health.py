"""/healthz: whether the database can be read and written."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from namespaces.models import Ledger
from registry.database import outage
from registry.database.outage import prove_writable


@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        Ledger.objects.get()
    except outage.ERRORS:
        return _unavailable("The database cannot be reached.")
    try:
        prove_writable()
    except outage.ERRORS:
        return _unavailable("The database refuses writes. Its disk may be full.")
    return JsonResponse({"status": "ok"})


def _unavailable(detail: str) -> JsonResponse:
    body = {"status": "unavailable", "detail": detail}
    return JsonResponse(body, status=503, headers={"Retry-After": "5"})
