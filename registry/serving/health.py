"""/healthz: whether the database can be read and written."""

import os
import time
import uuid

from django.core.cache import cache
from django.db import OperationalError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from namespaces.models import Ledger
from registry.http import database_outage

WRITE_EVERY_SECONDS = 2
# A full disk may still have room inside a page, so the probe is as large as a long template.
PROBE_BYTES = 48 * 1024

_writable_until = 0.0


@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        Ledger.objects.get()
    except database_outage.ERRORS:
        return _unavailable("The database cannot be reached.")
    try:
        prove_writable()
    except database_outage.ERRORS:
        return _unavailable("The database refuses writes. Its disk may be full.")
    return JsonResponse({"status": "ok"})


def prove_writable() -> None:
    """Raise the database's error unless a write has just succeeded."""
    global _writable_until
    if time.monotonic() < _writable_until:
        return
    key = f"probe:{uuid.uuid4()}"
    if not cache.add(key, os.urandom(PROBE_BYTES), timeout=1):
        raise OperationalError("a test write failed")
    cache.delete(key)
    _writable_until = time.monotonic() + WRITE_EVERY_SECONDS


def doubt() -> None:
    """A request has met an outage, so the next health check must look for itself."""
    global _writable_until
    _writable_until = 0.0


def _unavailable(detail: str) -> JsonResponse:
    body = {"status": "unavailable", "detail": detail}
    return JsonResponse(body, status=503, headers={"Retry-After": "5"})
