"""The API's views that list, look up, write and mint names, and list the changes to them.

The views only translate between JSON and the functions of namespaces/names/, which check the
caller's rights and each name.
"""

from collections.abc import Sequence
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
from namespaces.names.reading.addressbook import Addressbook
from namespaces.names.reading.branch_lookup import (
    branch_meant_by,
    branch_prefix,
    find_branch,
    key_prefix,
)
from namespaces.names.reading.by_address import warnings_of_other_names
from namespaces.names.reading.columns import headings_for, labelled
from namespaces.names.reading.history_entries import (
    ENTRIES_A_PAGE,
    latest_public_entries,
    public_history,
)
from namespaces.names.reading.listing import NameListing
from namespaces.names.reading.lookup import find_name
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.outcomes import advice_on
from namespaces.names.writing.plans import CREATED, PlannedWrite
from namespaces.names.writing.problems import RowWarning
from namespaces.presenting.view_shortcuts import csv_download, namespace_or_404
from registry.http.negotiation import preferred_type

from ..authentication import BearerToken, actor_of, required_actor
from ..following import PAGE_SIZE, page_since
from ..serializers import names as shapes
from ..serializers.common import validated
from ..serializers.name_writes import MintSerializer, OutcomesSerializer, WriteSerializer

# OpenAPI's security requirements, for `extend_schema(auth=...)`. A request must meet one item of
# the list, and {} is met by a request with no token.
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
        listing = NameListing(
            key_prefix(query["under"]),
            actor_of(request),
            state=query["state"],
            words=query["q"],
            standing=query["standing"],
            url=query["url"],
        )
        response: HttpResponseBase
        if preferred_type(request, ["application/json", "text/csv"]) == "text/csv":
            response = csv_download(listing)
        else:
            response = _json_page(request, listing, query["cursor"])
        patch_vary_headers(response, ["Accept"])
        return response

    @extend_schema(request=WriteSerializer, responses=OutcomesSerializer, auth=TOKEN)
    def post(self, request: Request) -> Response:
        """Record names, or update them: all, or none."""
        actor = required_actor(request)
        body = validated(WriteSerializer, request.data)
        rows = body.pop("names")
        reason = optional_reason(body.pop("reason"))
        # A batch groups the writes so that they can be undone together, and holds their reason.
        batch = NameBatch(reason=reason) if reason or len(rows) > 1 else None
        body["update"] = body["update"] or body["only_update"]
        how_to_allow = 'send "allow_doubtful": true'  # for the error about a likely typing slip
        # What is left in `body` are the flags, such as `dry_run`, which `write_names` takes too.
        writes = write_names(rows, actor, batch=batch, how_to_allow=how_to_allow, **body)
        results = [_outcome(write.urn, write.outcome, write.advice) for write in writes]
        if batch and batch.pk:  # A batch is saved only if something was written.
            return Response({"results": results, "batch": batch.pk})
        return Response({"results": results})


class NameLookup(APIView):
    # These serializers are made once, since building their fields is most of a request's cost.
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
        page_number = query["history"]
        entries = latest_public_entries(name)  # the first page of the history, newest first
        count = len(entries)
        # Most histories fit on one page, so `entries` and `count` are right already. Otherwise, ask
        # the paginator, which runs a query to count the entries.
        if page_number > 1 or count == ENTRIES_A_PAGE:
            page = public_history(name, page_number)
            # For a number past the end, the paginator gives its last page. The API gives nothing.
            entries = list(page) if page.number == page_number else []
            count = page.paginator.count
        # The serializer reads these two attributes, and shows the oldest entry first.
        vars(name).update(entries=entries[::-1], history_count=count)
        _add_serializer_attributes([name])
        return Response(self.reply_shape.to_representation(name))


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
        request=MintSerializer,
        responses=OutcomesSerializer,
        auth=TOKEN,
    )
    def post(self, request: Request) -> Response:
        """Make new names from a branch's pattern, and record them: all, or none."""
        actor = required_actor(request)
        body = validated(MintSerializer, request.data)
        key = request.headers.get("Idempotency-Key")
        if key is not None and not 0 < len(key) <= 255:
            raise ValidationError({"Idempotency-Key": "Give from 1 to 255 bytes."})
        branch = branch_in(body)
        writes = list[PlannedWrite]()  # `mint_names` appends what it writes.
        urns = mint_names(branch, actor, body["names"], key or "", writes)
        return Response({"results": _minted_outcomes(branch, urns, body["names"], writes)})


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
    """Return the branch whose prefix a body or a query gives under "branch"."""
    if branch := find_branch(body["branch"]):
        return branch
    meant = branch_meant_by(body["branch"])
    advice = f" Write it with its separator, as {meant}" if meant else ""
    raise ValidationError({"branch": f"No branch has that prefix.{advice}"})


def _json_page(request: Request, listing: NameListing, after: str) -> Response:
    # `is_ready` is False if a search ended early, since the search index is still being filled.
    names, next_after, is_ready = listing.page(after, PAGE_SIZE)
    next_link = next_after  # Both are None on the last page.
    if next_after:
        cursor = shapes.CursorField().to_representation(next_after)
        next_link = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
    _add_serializer_attributes(names)
    page = {"results": names, "next": next_link, "ready": is_ready}
    return Response(shapes.NamePageSerializer(page).data)


def _minted_outcomes(
    branch: Branch, urns: list[str], rows: list[dict[str, Any]], writes: list[PlannedWrite]
) -> list[dict[str, Any]]:
    """Return the outcome of each minted name, with its warnings.

    `urns` are the minted names, `rows` are the objects that the client sent for them, and `writes`
    are what was stored. A call that repeats an Idempotency-Key stores nothing, so `writes` is empty
    then, and the warnings are worked out again from `urns` and `rows`.
    """
    matcher = NamespaceSnapshot(branch.namespace).matcher  # the namespace's compiled rules
    sent_urls = {}
    for urn, row in zip(urns, rows, strict=True):
        sent_urls[urn] = [str(url) for url in row.get("urls") or ()]
    # The stored URLs are preferred, since an old URL that has moved is stored as the new one.
    stored_urls = {write.urn: write.values["urls"] for write in writes}
    # For every URN, this has a message about each of its URLs that another name has too.
    in_use_by_urn = warnings_of_other_names(branch, sent_urls | stored_urls)
    warnings_from_writing = {write.urn: write.advice for write in writes}
    outcomes = []
    for urn, in_use in in_use_by_urn.items():
        # `advice_on` works out the warnings about the URN itself, such as a likely typing slip.
        warnings = list(warnings_from_writing.get(urn) or advice_on(urn, matcher))
        warnings += [RowWarning("url-in-use", message) for message in in_use]
        outcomes.append(_outcome(urn, CREATED, warnings))
    return outcomes


def _outcome(urn: str, outcome: str, warnings: Sequence[RowWarning]) -> dict[str, Any]:
    result: dict[str, Any] = {"urn": urn, "outcome": outcome}
    if warnings:
        result["warnings"] = [warning._asdict() for warning in warnings]
    return result


def _add_serializer_attributes(names: list[Name]) -> None:
    """Give each name the attributes that NameSerializer reads and the model lacks."""
    index = nid_index.current()
    headings = headings_for(name.fields for name in names)
    address_book = Addressbook(names)
    for name in names:
        vars(name).update(
            branch=branch_prefix(index, name.key),
            labelled=labelled(name.fields, headings),  # its values in the branch's own columns
            # This is the repository that the name belongs to, or None if the maintainers own it.
            # In that case the lookup uses 0, which is no depositor's id.
            creator=address_book.depositors.get(name.depositor_id or 0),
            addresses=address_book.addresses_of(name),
        )
