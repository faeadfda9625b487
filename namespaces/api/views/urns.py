"""The API's views that check and compare URNs, and check registration templates.

Most requests to check a URN never come here, since registry/serving/shortcuts.py answers them
first. Both build their replies with `check_replies`.
"""

import time

from django.http import HttpResponse, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from namespaces.caching import nid_index
from namespaces.workflow.requests.findings import requested_nids
from registry.http.protocol import never_compressed
from registry.http.read_only import allow_read_cache
from registry.http.throttle import throttle
from urnkit.grammar import BatchTooCostly, compare_urns
from urnkit.registration import UnreadableDocument, lint_reading, read_document
from urnkit.urn import has_errors, limits

from ..check_replies import batch_reply, single_replies
from ..formats import JSONParser, UrnLinesParser
from ..serializers import urns as shapes
from ..serializers.common import validated


class UrnCheck(APIView):
    parser_classes = [JSONParser, UrnLinesParser]

    @extend_schema(
        parameters=[OpenApiParameter("urn", shapes.ANY_STRING, required=True)],
        responses=shapes.CheckResultSerializer,
    )
    def get(self, request: Request) -> HttpResponse:
        """The verdict on one URN. The reply is 200 whatever the verdict: test `valid`."""
        # The query is validated by hand, since building a serializer costs more than the check.
        text = request.query_params.get("urn")
        if text is None:
            raise ValidationError({"urn": "Give the URN to check, percent-encoded."})
        if len(text) > limits.URN_LENGTH:
            raise ValidationError({"urn": shapes.TOO_LONG})
        ((body, can_have_names),) = single_replies([text], nid_index.current())
        response = never_compressed(HttpResponse(body, content_type="application/json"))
        # Writing a name does not clear the read cache. So the reply is cached only if no name can
        # be recorded in its namespace.
        if not can_have_names:
            allow_read_cache(request)
        return response

    @extend_schema(
        request={"application/json": shapes.BatchSerializer, "text/plain": shapes.URN_LINES},
        responses=shapes.BatchResultSerializer,
    )
    def post(self, request: Request) -> HttpResponseBase:
        """The verdicts on many URNs, in the same order. As plain text, send one a line."""
        throttle(request, "batch")
        if request.stream is None:
            raise ValidationError({"urns": "The body is empty. Send JSON, or one URN a line."})
        urns = validated(shapes.BatchSerializer, request.data)["urns"]
        try:
            return batch_reply(urns, nid_index.current())
        except BatchTooCostly as error:
            raise ValidationError({"urns": str(error)}) from None


class UrnCompare(APIView):
    @extend_schema(parameters=[shapes.PairSerializer], responses=shapes.ComparisonSerializer)
    def get(self, request: Request) -> Response:
        """Whether two URNs are equivalent, by RFC 8141 §3.1 or by their namespace's rules."""
        pair = validated(shapes.PairSerializer, request.query_params)
        return Response(compare_urns(pair["a"], pair["b"], nid_index.current().entries))


class TemplateLint(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        parameters=[shapes.LintQuerySerializer],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses=shapes.LintResultSerializer,
    )
    def post(self, request: Request) -> Response:
        """Read and check the templates in the body, which is a file in any supported format."""
        throttle(request, "lint")
        published = validated(shapes.LintQuerySerializer, request.query_params)["published"]
        try:
            readings = read_document(_document(request))
        except UnreadableDocument as error:
            raise ValidationError(str(error)) from None
        registered = nid_index.current().nids
        requested = requested_nids()  # those that open requests ask for
        results = []
        ok = True
        deadline = time.thread_time() + limits.BATCH_SECONDS
        for reading in readings:  # There is one for each template in the file.
            if time.thread_time() > deadline:
                raise ValidationError(
                    f"Checking these {len(readings):,} templates takes more than the limit of "
                    f"{limits.BATCH_SECONDS:g} seconds. Send them in parts."
                )
            findings = lint_reading(
                reading, registered=registered, requested=requested, published=published
            )
            if has_errors(findings):
                ok = False
            results.append(
                {
                    "template": reading.template.as_dict(),
                    "findings": [finding.as_dict() for finding in findings],
                }
            )
        return Response({"ok": ok, "results": results})


def _document(request: Request) -> bytes:
    """The body, or the file in it if a client has sent a form, as `curl -F` does."""
    if not request.content_type.startswith("multipart/form-data"):
        return request.body
    return b"".join(file.read() for file in request.FILES.values())
