from collections.abc import Iterable
from typing import Any

from django.http import Http404, HttpResponseBase
from django.utils.cache import patch_vary_headers
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from namespaces.caching import nid_index
from namespaces.models import Branch, HistoryEntry, Name, NameBatch
from namespaces.names.history import optional_reason
from namespaces.names.reading.by_address import warnings_of_other_names
from namespaces.names.reading.columns import headings_for, labelled
from namespaces.names.reading.listing import NameListing
from namespaces.names.reading.lookup import (
    branch_meant_by,
    branch_prefix,
    find_branch,
    find_name,
    key_prefix,
)
from namespaces.names.reading.records import (
    ENTRIES_A_PAGE,
    Addressbook,
    latest_public_entries,
    public_history,
)
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.outcomes import CREATED, PlannedWrite, advice_on
from namespaces.names.writing.problems import RowWarning
from namespaces.presenting.view_shortcuts import csv_download, namespace_or_404
from registry.http.negotiation import preferred_type

from ..authentication import BearerToken, actor_of, required_actor
from ..following import PAGE_SIZE, page_since
from ..serializers import names as shapes
from ..serializers.common import validated

TOKEN: Any = [{"token": []}]
OPTIONAL_TOKEN: Any = [{}, *TOKEN]


class Names(APIView):
    authentication_classes = [BearerToken]

    @extend_schema(
        parameters=[shapes.NamesQuerySerializer],
        responses={
            (200, "application/json"): shapes.NamePageSerializer,
            (200, "text/csv"): {"type": "string"},
        },
        auth=OPTIONAL_TOKEN,
    )
    def get(self, request: Request) -> HttpResponseBase:
        """The names under a prefix, 200 a page in the order of their keys.

        Ask for text/csv to get them all. With a token, your own reserved names are listed too.
        """
        query = validated(shapes.NamesQuerySerializer, request.query_params)
        filters = query["state"], query["q"], query["standing"], query["url"]
        listing = NameListing(key_prefix(query["under"]), actor_of(request), *filters)
        response: HttpResponseBase
        if preferred_type(request, ["application/json", "text/csv"]) == "text/csv":
            response = csv_download(listing)
        else:
            names, after, is_ready = listing.page(query["cursor"], PAGE_SIZE)
            cursor = after and shapes.CursorField().to_representation(after)
            following = cursor and replace_query_param(
                request.build_absolute_uri(), "cursor", cursor
            )
            page = {"results": _completed(names), "next": following, "ready": is_ready}
            response = Response(shapes.NamePageSerializer(page).data)
        patch_vary_headers(response, ["Accept"])
        return response

    @extend_schema(request=shapes.WriteSerializer, responses=shapes.OutcomesSerializer, auth=TOKEN)
    def post(self, request: Request) -> Response:
        """Record names, or update them: all, or none."""
        actor = required_actor(request)
        body = validated(shapes.WriteSerializer, request.data)
        names, reason = body.pop("names"), optional_reason(body.pop("reason"))
        batch = NameBatch(reason=reason) if reason or names[1:] else None
        body["update"] = body["update"] or body["only_update"]
        how = 'send "allow_doubtful": true'
        writes = write_names(names, actor, batch=batch, how_to_allow=how, **body)
        results = [_outcome(each.urn, each.outcome, each.advice) for each in writes]
        return Response({"results": results, **({"batch": batch.pk} if batch and batch.pk else {})})


class NameLookup(APIView):
    # They are made once, since building their fields costs more than the rest of a request.
    query_shape = shapes.LookupQuerySerializer()
    reply_shape = shapes.NameWithHistorySerializer()

    @extend_schema(
        parameters=[shapes.LookupQuerySerializer], responses=shapes.NameWithHistorySerializer
    )
    def get(self, request: Request) -> Response:
        """One name with its history, by any equivalent spelling."""
        query = self.query_shape.run_validation(request.query_params)
        name = find_name(query["urn"])
        if name is None or not name.is_public:
            raise Http404("No such name is recorded here.")
        entries = latest_public_entries(name)
        count = len(entries)
        if query["history"] > 1 or count == ENTRIES_A_PAGE:
            page = public_history(name, query["history"])
            entries = list(page) if page.number == query["history"] else []
            count = page.paginator.count
        vars(name).update(entries=entries[::-1], history_count=count)
        return Response(self.reply_shape.to_representation(_completed([name])[0]))


class Mint(APIView):
    authentication_classes = [BearerToken]

    @extend_schema(
        parameters=[
            OpenApiParameter(
                "Idempotency-Key",
                location="header",
                description="Repeat it to get the same names again.",
            )
        ],
        request=shapes.MintSerializer,
        responses=shapes.OutcomesSerializer,
        auth=TOKEN,
    )
    def post(self, request: Request) -> Response:
        """Make new names from a branch's pattern, and record them: all, or none."""
        actor = required_actor(request)
        body = validated(shapes.MintSerializer, request.data)
        key = request.headers.get("Idempotency-Key")
        if key is not None and not 0 < len(key) <= 255:
            raise ValidationError({"Idempotency-Key": "Give from 1 to 255 bytes."})
        branch = branch_in(body)
        writes = list[PlannedWrite]()
        urns = mint_names(branch, actor, body["names"], key or "", writes)
        matcher = NamespaceSnapshot(branch.namespace).matcher
        advice = {each.urn: each.advice for each in writes}
        urls = {
            urn: [*map(str, row.get("urls") or ())]
            for urn, row in zip(urns, body["names"], strict=True)
        }
        urls |= {each.urn: each.values["urls"] for each in writes}  # A move may have changed them.
        results = []
        for urn, others in warnings_of_other_names(branch, urls).items():
            warnings = list(advice.get(urn) or advice_on(urn, matcher))
            warnings += [RowWarning("url-in-use", each) for each in others]
            results.append(_outcome(urn, CREATED, warnings))
        return Response({"results": results})


class NameChanges(APIView):
    @extend_schema(
        parameters=[shapes.NameChangesQuerySerializer], responses=shapes.NameChangesSerializer
    )
    def get(self, request: Request) -> Response:
        """Changes to one namespace's public names and branches, in order."""
        query = validated(shapes.NameChangesQuerySerializer, request.query_params)
        log = HistoryEntry.objects.filter(namespace=namespace_or_404(query["nid"]), public=True)
        log = log.select_related("name", "branch").only(
            "time", "action", "name__urn", "branch__prefix"
        )
        return Response(shapes.NameChangesSerializer(page_since(request, log, query["since"])).data)


def branch_in(body: dict[str, Any]) -> Branch:
    if branch := find_branch(body["branch"]):
        return branch
    meant = branch_meant_by(body["branch"])
    advice = f" Write it with its separator, as {meant}" if meant else ""
    raise ValidationError({"branch": f"No branch has that prefix.{advice}"})


def _outcome(urn: str, outcome: str, advice: Iterable[RowWarning]) -> dict[str, Any]:
    warnings = [each._asdict() for each in advice]
    return {"urn": urn, "outcome": outcome, **({"warnings": warnings} if warnings else {})}


def _completed(names: list[Name]) -> list[Any]:
    """Give each name its branch, its depositors, and its own values by their headings."""
    index, headings = nid_index.current(), headings_for(each.fields for each in names)
    book = Addressbook(names)
    for name in names:
        branch = branch_prefix(index, name.key)
        vars(name).update(branch=branch, labelled=labelled(name.fields, headings))
        creator = book.depositors.get(name.depositor_id or 0)
        vars(name).update(addresses=book.addresses_of(name), creator=creator)
    return names
