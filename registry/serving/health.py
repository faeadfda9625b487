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
        Ledger.objects.get()  # a test read, of a table that always has exactly one row
        jobs_are_running = process.is_running()
    except outage.ERRORS:
        return unavailable("The database cannot be reached.")
    try:
        outage.prove_writable()
    except outage.ERRORS as error:
        if not outage.is_busy(error):
            return unavailable("The database refuses writes. Its disk may be full.")
        # The database is only busy. The job process cannot write its heartbeat either, so a missing
        # heartbeat does not show that it has stopped.
        return JsonResponse({"status": "ok", "jobs": "running" if jobs_are_running else "unknown"})
    if jobs_are_running:
        return JsonResponse({"status": "ok", "jobs": "running"})
    # Answer 200 all the same. Otherwise a load balancer would take every machine out of service,
    # though the site can still serve its pages.
    detail = "No job process is running, so mail and long work wait. Start `urn-registry work`."
    return JsonResponse({"status": "ok", "jobs": "stopped", "detail": detail})


def unavailable(detail: str) -> JsonResponse:
    body = {"status": "unavailable", "detail": detail}
    return JsonResponse(body, status=503, headers={"Retry-After": "5"})
