from django.urls import include, path

from namespaces.web.branches import branch_page, delegation, upkeep
from namespaces.web.people import tokens

from . import name_actions, name_page, upload

# A prefix or a URN can hold any character, so the forms find theirs by its number.
branch_forms = [
    path("add/", name_actions.add, name="add-name"),
    path("mint/", name_actions.mint, name="mint-name"),
    path("upload/", upload.upload, name="upload-names"),
    path("names.csv", branch_page.download, name="download-names"),
    path("settings/", upkeep.settings, name="branch-settings"),
    path("maintainers/", upkeep.maintainers, name="branch-maintainers"),
    path("confirm/", upkeep.confirm_kept, name="confirm-branch"),
    path("confirm-list/", upkeep.confirm_list, name="confirm-list"),
    path("confirm-sequence/", upkeep.confirm_sequence, name="confirm-sequence"),
    path("withhold/", upkeep.withhold, name="withhold-branch"),
    path("hand-over/", delegation.hand_over, name="hand-over-branch"),
    path("take-back/", delegation.take_back, name="take-back-branch"),
]
name_forms = [
    path("edit/", name_actions.edit, name="edit-name"),
    path("withdraw/", name_actions.withdraw, name="withdraw-name"),
    path("reinstate/", name_actions.reinstate, name="reinstate-name"),
    path("delete/", name_actions.delete, name="delete-name"),
    path("withhold/", name_actions.withhold, name="withhold-name"),
]
urlpatterns = [
    path("branches/<path:prefix>", branch_page.detail, name="branch"),
    path("names/<path:urn>", name_page.detail, name="name"),
    path("branch/<int:pk>/", include(branch_forms)),
    path("name/<int:pk>/", include(name_forms)),
    path("namespaces/<nid>/delegate/", delegation.delegate, name="delegate-branch"),
    path("namespaces/<nid>/ask/", delegation.ask, name="ask-for-branch"),
    path("branch-requests/<int:pk>/", delegation.answer, name="branch-request"),
    path("accounts/tokens/", tokens.tokens, name="tokens"),
]
