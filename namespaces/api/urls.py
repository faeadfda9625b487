"""The routes under /api/v1/.

`read_cached` marks a view whose replies may be served from memory until the registry changes.
Writing a name does not clear that cache, so the routes that show names are not marked.
"""

from django.urls import path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView

from registry.http.read_only import read_cached

from .parameters import refusing_unknown_parameters
from .views import branches, manual, moves, names, namespaces, offline, requests, urns

app_name = "api"
routes = [
    path("urns/check/", urns.UrnCheck.as_view(), name="urn-check"),
    path("urns/compare/", read_cached(urns.UrnCompare.as_view()), name="urn-compare"),
    path("nids/", read_cached(namespaces.Nids.as_view()), name="nids"),
    path("nids/check/", read_cached(namespaces.NidCheck.as_view()), name="nid-check"),
    path("namespaces/", read_cached(namespaces.NamespaceList.as_view()), name="namespaces"),
    path(
        "namespaces/<str:nid>/", read_cached(namespaces.NamespaceDetail.as_view()), name="namespace"
    ),
    path(
        "namespaces/<str:nid>/versions/",
        read_cached(namespaces.VersionList.as_view()),
        name="versions",
    ),
    path(
        "namespaces/<str:nid>/versions/<int:version>/",
        read_cached(namespaces.VersionDetail.as_view()),
        name="version",
    ),
    path("bundle/", read_cached(offline.Bundle.as_view()), name="bundle"),
    path("prefix-map/", read_cached(offline.PrefixMap.as_view()), name="prefix-map"),
    path("changes/", read_cached(namespaces.Changes.as_view()), name="changes"),
    path("names/", names.Names.as_view(), name="names"),
    path("names/lookup/", names.NameLookup.as_view(), name="name-lookup"),
    path("names/mint/", names.Mint.as_view(), name="mint"),
    path("names/move/", moves.Move.as_view(), name="move"),
    path("names/undo/", moves.Undo.as_view(), name="undo"),
    path("jobs/<int:id>/", moves.JobState.as_view(), name="job"),
    path("names/changes/", names.NameChanges.as_view(), name="name-changes"),
    path("branches/", read_cached(branches.Branches.as_view()), name="branches"),
    path("requests/", read_cached(requests.RequestList.as_view()), name="requests"),
    path("requests/<int:id>/", read_cached(requests.RequestDetail.as_view()), name="request"),
    path("templates/lint/", urns.TemplateLint.as_view(), name="lint"),
    path("schema/", read_cached(SpectacularAPIView.as_view()), name="schema"),
]
urlpatterns = [
    *map(refusing_unknown_parameters, routes),
    # These two are pages for people. A shared link may have any parameter added to it.
    path("docs/", read_cached(manual.page), name="docs"),
    path("", RedirectView.as_view(pattern_name="api:docs"), name="root"),
]
