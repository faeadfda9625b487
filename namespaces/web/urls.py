"""The URL of every page of the site. The API and admin have lists of their own.

`read_cached` lets the server keep a view's reply in memory until the registry changes.
"""

from django.urls import include, path, re_path
from django.views.generic import RedirectView, TemplateView

from registry.http.read_only import read_cached
from registry.http.resolver_links import URN_IN_PATH

from . import corrections, discussion, jobs, namespaces, requests, undoing
from .branches import (
    asking_for_names,
    branch_page,
    columns,
    delegation,
    grammar,
    taking_back,
    upkeep,
)
from .branches import requests as branch_requests
from .drafts import editing, history, live_checks, rules_builder, submitting, unsubmitted
from .harvesting import depositor_page, depositors, handing_over, runs
from .links import checks, figures, moving, vouching
from .lists import upload
from .names import name_actions, name_page
from .people import accounts, coauthors, invitations, my_page, tokens
from .public import check_urn, feeds, front_page, model_template, own_site, resolver, welcome

# The next three lists are included under branch/<pk>/, depositor/<pk>/ and name/<pk>/. They use a
# primary key because a prefix or a URN can contain slashes, so nothing could follow it in a path.
branch_forms = [
    path("about/", branch_page.about, name="about-branch"),
    path("add/", name_actions.AddName.as_view(), name="add-name"),
    path("mint/", name_actions.MintName.as_view(), name="mint-name"),
    path("upload/", upload.ChooseFile.as_view(), name="upload-names"),
    path("upload/<uuid:ticket>/", upload.UploadPreview.as_view(), name="upload-preview"),
    path("upload/<uuid:ticket>/bad-rows.csv", upload.BadRows.as_view(), name="upload-bad-rows"),
    path("batches/", undoing.Batches.as_view(), name="branch-batches"),
    path("batches/<int:number>/", undoing.UndoBatch.as_view(), name="undo-batch"),
    path("columns/", columns.Columns.as_view(), name="branch-columns"),
    path("columns/<int:number>/", columns.EditColumn.as_view(), name="branch-column"),
    path("grammar/", grammar.BranchGrammar.as_view(), name="branch-grammar"),
    path("ask/", asking_for_names.AskForName.as_view(), name="ask-for-name"),
    path("ask/live/", asking_for_names.live_name, name="live-name"),
    path("names.csv", branch_page.download, name="download-names"),
    path("mapping.xml", branch_page.mapping, name="download-mapping"),
    path("depositors/", depositors.Depositors.as_view(), name="branch-depositors"),
    path("links/", checks.Checks.as_view(), name="branch-links"),
    path("links/dead/", checks.DeadAddresses.as_view(), name="branch-dead-links"),
    path("links.csv", checks.DownloadLinks.as_view(), name="branch-links-csv"),
    path("move/", moving.MoveAddresses.as_view(), name="move-addresses"),
    path("move/rules/<int:number>/", moving.Retire.as_view(), name="retire-move"),
    path("figures/", figures.Figures.as_view(), name="branch-figures"),
    path("figures.csv", figures.DownloadFigures.as_view(), name="branch-figures-csv"),
    path("settings/", upkeep.BranchSettings.as_view(), name="branch-settings"),
    path("maintainers/", upkeep.Maintainers.as_view(), name="branch-maintainers"),
    path("confirm/", upkeep.ConfirmMaintained.as_view(), name="confirm-branch"),
    path("confirm-list/", upkeep.ConfirmList.as_view(), name="confirm-list"),
    path("confirm-sequence/", upkeep.ConfirmSequence.as_view(), name="confirm-sequence"),
    path("hand-over/", taking_back.ReplaceMaintainers.as_view(), name="hand-over-branch"),
    path("take-back/", taking_back.TakeBack.as_view(), name="take-back-branch"),
]
depositor_forms = [
    path("", depositor_page.DepositorDetail.as_view(), name="depositor"),
    path("edit/", depositors.EditDepositor.as_view(), name="edit-depositor"),
    path("hand-over/", handing_over.HandNamesOver.as_view(), name="hand-over"),
    path("runs/<int:number>/", runs.HarvestRunPage.as_view(), name="harvest-run"),
]
name_forms = [
    path("edit/", name_actions.EditName.as_view(), name="edit-name"),
    path("withdraw/", name_actions.Withdraw.as_view(), name="withdraw-name"),
    path("reinstate/", name_actions.Reinstate.as_view(), name="reinstate-name"),
    path("delete/", name_actions.Delete.as_view(), name="delete-name"),
]


namespace_pages = [
    path("", read_cached(namespaces.detail), name="namespace"),
    path("compare/", read_cached(namespaces.compare_versions), name="compare-versions"),
    path("maintainers/", namespaces.maintainers, name="maintainers"),
    path("for-iana.txt", read_cached(namespaces.download_for_iana), name="download-for-iana"),
    path("correct/", corrections.Correct.as_view(), name="correct-namespace"),
    path(
        "versions/<int:number>/corrections/",
        read_cached(corrections.history),
        name="version-corrections",
    ),
    path(
        "versions/<int:number>/corrections/<int:correction>.txt",
        read_cached(corrections.download),
        name="version-wording",
    ),
    path("versions/<int:number>/", read_cached(namespaces.version), name="version"),
    path(
        "versions/<int:number>/template.txt", read_cached(namespaces.download), name="version-text"
    ),
    path("versions/<int:number>/source.txt", read_cached(namespaces.source), name="version-source"),
]
request_pages = [
    path("", read_cached(requests.index), name="requests"),
    path("mine/", my_page.mine, name="my-requests"),
    path("new/", editing.new, name="new-request"),
    path("live/nid/", live_checks.nid, name="live-nid"),
    path("live/rules/", live_checks.rules, name="live-rules"),
    path("live/errors/", live_checks.errors, name="live-errors"),
    path("<int:pk>/", read_cached(requests.detail), name="request"),
    path("<int:pk>/edit/", editing.edit, name="edit-request"),
    path("<int:pk>/edits/", unsubmitted.edits, name="draft-edits"),
    path("<int:pk>/states/", history.states, name="draft-states"),
    path("<int:pk>/states/<int:key>/", history.state, name="draft-state"),
    path("<int:pk>/rules/", rules_builder.build, name="build-rules"),
    path("<int:pk>/edit/apply/<int:key>/", discussion.apply_in_draft, name="apply-in-draft"),
    path("<int:pk>/submit/", submitting.submit, name="submit-request"),
    path("<int:pk>/threads/new/", discussion.new, name="new-thread"),
    path("<int:pk>/threads/<int:key>/", read_cached(discussion.thread), name="thread"),
    path("<int:pk>/authors/", coauthors.coauthors, name="coauthors"),
    path("<int:pk>/discard/", editing.discard, name="discard-request"),
    path("<int:pk>/draft.txt", editing.download, name="draft-text"),
    path("<int:pk>/report.txt", read_cached(requests.report), name="report"),
    path("<int:pk>/compare/", read_cached(requests.compare_rounds), name="compare-rounds"),
    path("<int:pk>/rounds/<int:number>/", read_cached(requests.one_round), name="round"),
    path(
        "<int:pk>/rounds/<int:number>/template.txt",
        read_cached(requests.download_round),
        name="round-text",
    ),
]
urlpatterns = [
    path("", front_page.home, name="home"),
    path("namespaces/", RedirectView.as_view(pattern_name="home", query_string=True)),
    path("namespaces/<nid>/", include(namespace_pages)),
    path("registers/", read_cached(welcome.all_registers), name="registers"),
    path("requests/", include(request_pages)),
    path("invitations/<int:pk>/", invitations.answer, name="invitation"),
    path("link/<int:pk>/vouch/", vouching.Vouch.as_view(), name="vouch-for-address"),
    path(
        "corrections/<int:pk>/", corrections.AnswerCorrection.as_view(), name="correction-request"
    ),
    path("jobs/<int:pk>/", jobs.progress, name="job"),
    path("accounts/close/", accounts.close, name="close-account"),
    path("check/", check_urn.check, name="check"),
    path(
        "guide/", read_cached(TemplateView.as_view(template_name="public/guide.html")), name="guide"
    ),
    path("guide/model/", read_cached(model_template.page), name="model-template"),
    path("guide/model.txt", read_cached(model_template.download), name="model-template-text"),
    path("privacy/", read_cached(own_site.legal_page), {"slug": "privacy"}, name="privacy"),
    path("imprint/", read_cached(own_site.legal_page), {"slug": "imprint"}, name="imprint"),
    path("logo.png", read_cached(own_site.logo), name="logo"),
    path("uri-res/<service>", resolver.resolve, name="uri-res"),
    # National resolvers use the next three forms of link, and printed links must keep working.
    re_path(r"^resolve/?$", resolver.resolve, name="swedish-link"),
    path("urn/resolver.pl", resolver.resolve, name="old-german-link"),
    path("redirect/<path:urn>", resolver.resolve, name="redirect-link"),
    # This site's own form of link, such as /urn:example:a.
    re_path(rf"^(?P<urn>{URN_IN_PATH}(?s:.*))$", resolver.resolve, name="pasted-urn"),
    path("branches/<path:prefix>", branch_page.detail, name="branch"),
    path("names/<path:urn>", name_page.detail, name="name"),
    path("branch/<int:pk>/", include(branch_forms)),
    path("depositor/<int:pk>/", include(depositor_forms)),
    path("name/<int:pk>/", include(name_forms)),
    path("namespaces/<nid>/delegate/", delegation.Delegate.as_view(), name="delegate-branch"),
    path("namespaces/<nid>/ask/", delegation.AskForBranch.as_view(), name="ask-for-branch"),
    path(
        "branch-requests/<int:pk>/",
        branch_requests.AnswerBranchRequest.as_view(),
        name="branch-request",
    ),
    path("branch-requests/<int:pk>/amend/", branch_requests.Amend.as_view(), name="amend-request"),
    path("accounts/tokens/", tokens.Tokens.as_view(), name="tokens"),
    path("feeds/requests.atom", read_cached(feeds.RequestFeed()), name="request-feed"),
    path("feeds/changes.atom", read_cached(feeds.ChangeFeed()), name="change-feed"),
]
