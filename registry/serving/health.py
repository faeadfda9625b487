"""/healthz: whether the database can be read and written, and whether jobs are being run."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from namespaces.models import Ledger
from registry.database import outage
from registry.jobs import process


@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        Ledger.objects.get()
        has_runner = process.is_running()
    except outage.ERRORS:
        return unavailable("The database cannot be reached.")
    try:
        outage.prove_writable()
    except outage.ERRORS as error:
        if not outage.is_busy(error):
            return unavailable("The database refuses writes. Its disk may be full.")
        # The job process cannot say that it is running either, so its silence means nothing.
        return JsonResponse({"status": "ok", "jobs": "running" if has_runner else "unknown"})
    if has_runner:
        return JsonResponse({"status": "ok", "jobs": "running"})
    # Still a 200, or a balancer would take every machine out for what no reader needs.
    detail = "No job process is running, so mail and long work wait. Start `urn-registry work`."
    return JsonResponse({"status": "ok", "jobs": "stopped", "detail": detail})


def unavailable(detail: str) -> JsonResponse:
    body = {"status": "unavailable", "detail": detail}
    return JsonResponse(body, status=503, headers={"Retry-After": "5"})
