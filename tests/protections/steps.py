"""One walk through every form of the site, in an order in which each can succeed.

A route that takes a POST and is not here fails test_sent_twice.py. Once it is here, it is sent
twice, from a stale page, by every outsider, and with a passage that is then taken down.
"""
# ruff: noqa: E501 (The table is easiest to read with one step on each line.)

from types import MappingProxyType
from typing import NamedTuple

from tests.factories import PASSWORD, TEXTS

from .scene import CAST

TEXT = "{text}"  # Each test puts its own words here.
ANYONE = " ".join(set(CAST) - {"suspended"})
EVERYONE = " ".join([*CAST, "visitor"])
NEXT = ""  # the page on which the step before ended
AUTHORS = "coauthor"
NEW_PASSWORD = dict.fromkeys(["password1", "password2"], PASSWORD + "!")


class Step(NamedTuple):
    who: str
    page: str  # with the scene's names in braces
    button: str
    typed: dict = MappingProxyType({})
    also: str = ""  # who else may send this
    asks: bool = False  # it only leads to a page that asks again

    @property
    def has_text(self):
        return any(TEXT in each for each in self.typed.values())


def review(name):
    return f"/admin/namespaces/request/{{{name}}}/change/"


def texts(*fields):
    return dict.fromkeys(fields, TEXT)


NOTE, REASON, EMAIL = texts("note"), texts("reason"), {"email": "newcomer@example.org"}
TEMPLATE = {key: f"{value} {TEXT}" for key, value in TEXTS.items()}
RULES = {"abnf": f"NSS = 1*DIGIT ; {TEXT}"}
RECORD = {"title": TEXT, "urls": "https://example.org/{slug}"}
FILE = {"file": f"urn,title\nurn:ferns:a:9,{TEXT}\n"}
DETAILS = texts("title", "organisation", "contact")

REQUESTS = [
    Step("owner", "/requests/new/", "Save draft", {"nid": "reeds", **TEMPLATE, **RULES}, ANYONE),
    Step("owner", "/requests/{draft}/rules/", "Propose a pattern", {"examples": "urn:fungi:1"}, asks=True),
    Step("owner", NEXT, "Use these rules", also=AUTHORS),
    Step("owner", "/requests/{draft}/edit/", "Submit for review", TEMPLATE, AUTHORS),
    Step("owner", "/requests/{draft}/states/{state}/", "Go back to this state", also=AUTHORS),
    Step("owner", "/requests/{late}/edits/", "Start a revision with these edits"),
    Step("owner", "/requests/{unwanted}/discard/", "Confirm"),
    Step("stranger", "/requests/{review}/", "Comment", texts("text"), ANYONE),
    Step("stranger", "/requests/{review}/threads/new/?on=syntax", "Add the comment", texts("remark"), ANYONE),
    Step("expert", "/requests/{review}/threads/new/?on=assignment&suggests=1", "Suggest it", texts("wording", "remark"), "registrar"),
    Step("stranger", "/requests/{review}/threads/{thread}/", "Reply", texts("reply"), ANYONE),
    Step("owner", "/requests/{review}/threads/{thread}/", "Resolve", texts("reply"), "coauthor expert registrar"),
    Step("owner", "/requests/{review}/threads/{suggestion}/", "Apply to the draft", also=AUTHORS),
    Step("owner", "/requests/{review}/edit/", "Apply to the draft", {"title": TEXT}, AUTHORS),
    Step("expert", review("review"), "Request changes", NOTE, "registrar"),
    Step("owner", "/requests/{review}/submit/", "Submit anyway", texts("cover_note"), AUTHORS),
    Step("expert", review("review"), "Object", NOTE, "registrar"),
    Step("expert", review("review"), "Approve", NOTE, "registrar"),
    Step("expert", review("review"), "Recuse", NOTE, asks=True),
    Step("expert", NEXT, "Confirm", NOTE, "registrar"),
    Step("owner", "/requests/{fast}/", "Ask for completion", NOTE),
    Step("expert", review("ready"), "Register", NOTE, asks=True),
    Step("expert", NEXT, "Confirm", NOTE, "registrar"),
    Step("registrar", review("rejected"), "Reopen", NOTE, asks=True),
    Step("registrar", NEXT, "Confirm", NOTE),
    Step("expert", review("rejected"), "Reject", NOTE, asks=True),
    Step("expert", NEXT, "Confirm", NOTE, "registrar"),
]  # fmt: skip
NAMES = [
    Step("keeper", "/branch/{branch}/add/", "Add the name", {"urn": "urn:ferns:a:5", **RECORD}),
    Step("keeper", "/branch/{branch}/mint/", "Mint a name", RECORD | {"urls": "https://example.org/minted/{slug}"}),
    Step("keeper", "/branch/{branch}/upload/", "Check the file", FILE),
    Step("keeper", NEXT, "Confirm", REASON),
    Step("keeper", "/name/{name}/edit/", "Save", RECORD),
    Step("keeper", "/name/{lost}/withdraw/", "Withdraw", REASON),
    Step("keeper", "/name/{withdrawn}/reinstate/", "Reinstate", REASON),
    Step("keeper", "/name/{reserved}/delete/", "Delete"),
    Step("keeper", "/branch/{branch}/settings/", "Save", DETAILS | texts("introduction")),
    Step("keeper", "/branch/{branch}/columns/", "Add the column", texts("label")),
    Step("keeper", "/branch/{branch}/columns/{column}/", "Save", {"kind": "choice", **texts("choices")}),
    Step("keeper", "/branch/{branch}/columns/{spare_column}/", "Remove the column"),
    Step("keeper", "/branch/{branch}/batches/{batch}/", "Undo the changes", REASON),
    Step("keeper", "/branch/{branch}/depositors/", "Add the depositor", {**EMAIL, **texts("title"), "starts": "https://example.org/{slug}"}),
    Step("keeper", "/depositor/{depositor}/edit/", "Save", {"title": f"North {TEXT}"}),
    Step("keeper", "/depositor/{depositor}/", "Cancel the invitation"),
    Step("keeper", "/depositor/{depositor}/hand-over/", "Preview", asks=True),
    Step("keeper", NEXT, "Hand the names over", REASON),
    Step("keeper", "/depositor/{stopped}/", "Let it write again"),
    Step("keeper", "/depositor/{needless}/", "Remove it"),
    Step("keeper", "/depositor/{source}/", "Keep all of them"),
    Step("keeper", "/depositor/{source}/", "Harvest now"),
    Step("keeper", "/depositor/{source}/", "Stop it"),
    Step("keeper", "/depositor/{unseen_source}/", "Preview, in order to start"),
    Step("keeper", "/depositor/{new_source}/runs/{preview}/", "Start harvesting"),
    Step("keeper", "/branch/{branch}/move/", "Preview", {"old": "https://old.example.org/", "new": "https://example.org/"}, "depositing", asks=True),
    Step("keeper", NEXT, "Move the addresses", REASON, "depositing"),
    Step("keeper", "/branch/{branch}/move/rules/{move_rule}/", "Retire the rule"),
    Step("keeper", "/link/{link}/vouch/", "Vouch for this address"),
    Step("keeper", "/link/{vouched_link}/vouch/", "Stop vouching"),
    Step("keeper", "/branch/{branch}/links/", "Check now"),
    Step("keeper", "/branch/{branch}/links/", "Switch link checks on"),
    Step("keeper", "/branch/{open}/grammar/", "Show its parts", {"examples": "urn:ferns:a:open:1", "pattern": "urn:ferns:a:open:{{number}}"}, asks=True),
    Step("keeper", NEXT, "Use this grammar"),
    Step("applicant", "/branch/{open}/ask/", "Ask for the name", {"urn": "urn:ferns:a:open:3", **RECORD, **texts("purpose")}, ANYONE),
    Step("applicant", "/branch-requests/{name_wish}/", "Add the remark", REASON, "keeper"),
    Step("applicant", "/branch-requests/{name_wish}/amend/", "Save the amendment", RECORD, "keeper"),
    Step("keeper", "/branch-requests/{name_wish}/", "Approve", REASON),
    Step("applicant", "/branch-requests/{idle_wish}/", "Cancel the request", REASON),
    Step("keeper", "/branch/{branch}/confirm/", "Confirm"),
    Step("keeper", "/branch/{branch}/confirm-sequence/", "Confirm", {"next_number": "50"}),
    Step("owner", "/branch/{unlisted}/confirm-list/", "Confirm"),
    Step("owner", "/namespaces/ferns/delegate/", "Open the branch", {"prefix": "urn:ferns:h:", "maintainers": EMAIL["email"], **DETAILS, **REASON}),
    Step("applicant", "/namespaces/ferns/ask/", "Ask for the branch", {"prefix": "urn:ferns:i:", **texts("organisation", "purpose")}, ANYONE),
    Step("owner", "/branch-requests/{wish}/", "Approve", REASON),
    Step("owner", "/branch-requests/{vain_wish}/", "Decline", REASON),
    Step("owner", "/branch/{handed}/hand-over/", "Replace the maintainers", {"maintainers": EMAIL["email"], **REASON}),
    Step("owner", "/branch/{taken}/take-back/", "Take it back", REASON),
    Step("keeper", "/accounts/tokens/", "Revoke"),
    Step("keeper", "/accounts/tokens/", "Make a token", texts("label"), "owner nested depositing"),
]  # fmt: skip
PEOPLE = [
    Step("owner", "/namespaces/ferns/maintainers/", "Invite a maintainer", EMAIL, "registrar"),
    Step("owner", "/namespaces/ferns/maintainers/", "Remove", {"remove": "{spare}"}, "registrar"),
    Step("keeper", "/branch/{branch}/maintainers/", "Invite a maintainer", EMAIL, "owner"),
    Step("keeper", "/branch/{branch}/maintainers/", "Remove", {"remove": "{spare}"}, "owner"),
    Step("owner", "/requests/{review}/authors/", "Invite a co-author", EMAIL),
    Step("owner", "/requests/{review}/authors/", "Remove", {"remove": "{spare}"}),
    Step("owner", "/requests/{review}/authors/", "Cancel"),
    Step("applicant", "/invitations/{welcome}/", "Accept"),
    Step("applicant", "/invitations/{unwelcome}/", "Decline"),
    Step("owner", "/requests/{doomed}/", "Withdraw", asks=True),
    Step("owner", NEXT, "Confirm", NOTE),
]
REGISTRARS = [
    Step("registrar", "/admin/accounts/account/invite/", "Send the invitation", EMAIL),
    Step("registrar", "/admin/accounts/account/{spare}/change/", "Save", {"role": "expert", **texts("display_name")}),
    Step("registrar", "/admin/accounts/account/", "Go", {"action": "remove_second_factor", "_selected_action": "{spare}"}),
    Step("registrar", "/admin/accounts/account/{spare}/close/", "Close the account"),
    Step("registrar", "/admin/namespaces/siteprofile/", "Save and publish", texts("introduction", "privacy_notice", "imprint")),
    Step("registrar", "/admin/namespaces/body/add/", "Save", texts("name", "basis")),
    Step("registrar", "/admin/namespaces/body/{body}/change/", "Save", texts("basis")),
    Step("registrar", "/admin/namespaces/body/{body}/invite/", "Send the invitation", EMAIL),
    Step("registrar", "/corrections/{mend}/", "Publish the correction", REASON),
    Step("registrar", "/corrections/{vain_mend}/", "Decline", REASON),
    Step("registrar", "/namespaces/grasses/correct/", "Publish the correction", texts("registrant", "reason"), "owner"),
    Step("owner", "/namespaces/grasses/correct/", "Ask for the correction", texts("purpose", "reason"), "registrar"),
    Step("owner", NEXT, "Cancel the request", REASON),
    Step("registrar", "/admin/namespaces/namespace/{clovers}/adopt/", "This is ours", {"is_same": "on", **NOTE}),
    Step("registrar", "/admin/namespaces/namespace/{rushes}/rules/", "Change the rules", RULES | NOTE),
    Step("registrar", "/admin/namespaces/namespace/{namespace}/change/", "Change the status", {"status": "deprecated", **NOTE}),
    Step("registrar", "/admin/namespaces/request/{review}/withhold/comment/{rude}/", "Confirm", NOTE),
    Step("registrar", "/admin/namespaces/request/{doomed}/withhold/round/1/", "Confirm", NOTE),
    Step("registrar", "/admin/namespaces/takendown/redact/", "Search", {"passage": "Rudeword"}, asks=True),
    Step("registrar", NEXT, "Confirm", NOTE),
    Step("registrar", "/admin/jobs/job/", "Go", {"action": "retry", "_selected_action": "{job}"}),
    Step("registrar", "/admin/outbox/message/{message}/delete/", "Yes, I’m sure"),
]  # fmt: skip
ACCOUNTS = [
    Step("applicant", "/accounts/profile/", "Save", texts("display_name"), ANYONE),
    Step("newcomer", "/accounts/signup/", "Sign up", {**EMAIL, **NEW_PASSWORD, **texts("display_name")}, EVERYONE),
    Step("unconfirmed", "/accounts/confirm-email/", "Confirm", {"code": "{mailed_code}"}),
    Step("forgetful", "{reset}", "Change password", NEW_PASSWORD),
    Step("forgetful", "/accounts/logout/", "Sign out", asks=True),
    Step("forgetful", "/accounts/password/reset/", "Send me a link", {"email": "forgetful@example.org"}, EVERYONE),
    Step("forgetful", "/accounts/login/", "Sign in", {"login": "forgetful@example.org", "password": PASSWORD + "!"}, EVERYONE),
    Step("careful", "/accounts/reauthenticate/", "Confirm", {"password": PASSWORD}, asks=True),
    Step("careful", "/accounts/email/", "Change address", {"email": "moved@example.org"}, ANYONE),
    Step("careful", "/accounts/password/change/", "Change password", {"oldpassword": PASSWORD, **NEW_PASSWORD}, ANYONE),
    Step("forgetful", "/accounts/2fa/totp/activate/", "Confirm", {"password": PASSWORD + "!"}, asks=True),
    Step("forgetful", "/accounts/2fa/totp/activate/", "Turn on", {"code": "{code}"}),
    Step("forgetful", "/accounts/2fa/recovery-codes/generate/", "Make new codes"),
    Step("forgetful", "/accounts/2fa/totp/deactivate/", "Turn off"),
    Step("leaver", "/accounts/close/", "Close the account", {"password": PASSWORD}, ANYONE),
]  # fmt: skip
STEPS = [*REQUESTS, *NAMES, *PEOPLE, *REGISTRARS, *ACCOUNTS]
