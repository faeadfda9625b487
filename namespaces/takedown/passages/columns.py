"""List every column that holds text or JSON, with what a takedown does to it.

A takedown destroys a passage, such as a telephone number, wherever it is stored.

When you add such a column to a model, give it a line in COLUMNS, or a test fails. That way no
column can keep a passage unnoticed. A column with fixed choices needs no line.

COLUMNS maps a model's label to {column: Handling}. As a shorthand, `_all(TEXT, "a", "b")` is
{"a": TEXT, "b": TEXT}, and `|` joins such dictionaries.
"""

from typing import NamedTuple

from namespaces.models.name_fields import Holds, keys_holding
from urnkit.grammar import RULE_LABELS
from urnkit.registration import TEXT_FIELDS


class Handling(NamedTuple):
    """What a takedown does with a column in which it finds the passage."""

    how: str  # The constants below list the values. takedown/new_values.py carries them out.
    why: str = ""  # if `how` is "stays", the reason that the registrar is shown


# The passage is replaced by [redacted].
TEXT = Handling("redact")
# The whole value is removed, because what is left of an address or a pattern could lead anywhere.
ADDRESS = Handling("clear")
# In a dictionary of values, a text is redacted and a URL is removed.
VALUES = Handling("values")
# These three are decoded first: a namespace's rules, a round's findings, and a session's data.
RULES = Handling("rules")
FINDINGS = Handling("findings")
SESSION = Handling("session")
# The column identifies an uploaded file. If the file holds the passage, the upload is deleted.
FILE = Handling("file")
# These are searched and reported, but never changed.
NAMING = Handling("stays", why="It is part of a name or a prefix, and those never change.")
NID = Handling("stays", why="It is part of a NID, which never changes.")
IANAS = Handling("stays", why="It is in one of IANA’s entries, which only an import changes.")
MAILBOX = Handling("stays", why="It is a private e-mail address. Closing its account erases it.")
RECEIPT = Handling(
    "stays", why="It is in a private record that keeps a name from being minted twice."
)
# The column is not searched. It holds no person's words, or holds them only in encrypted form, or
# is derived from another column.
NEVER = Handling("")


def _all(handling: Handling, *columns: str) -> dict[str, Handling]:
    return dict.fromkeys(columns, handling)


_TEMPLATE = ("title", *TEXT_FIELDS)
_DRAFT = _all(TEXT, *_TEMPLATE, "nid", "cover_note", *RULE_LABELS)
_DRAFT |= {"resolver": ADDRESS, "resolver_kind": NEVER}
# Tables are searched in this order. Rounds must come before comments, since a comment's quote is
# examined only if the passage was found in its round.
COLUMNS: dict[str, dict[str, Handling]] = {
    "namespaces.revision": _all(TEXT, *_TEMPLATE, "source_text", "reason")
    | {"rules": RULES, "source": NEVER},
    "namespaces.correctionrequest": _all(TEXT, "changes", "reason", "answer"),
    "namespaces.ianaentry": _all(IANAS, *_TEMPLATE, "document", "references", "template_url"),
    "namespaces.round": _all(TEXT, *_TEMPLATE) | {"rules": RULES, "findings": FINDINGS, "nid": NID},
    "namespaces.comment": _all(TEXT, "text", "quote", "suggestion") | {"fields": NEVER},
    "namespaces.draft": _DRAFT | {"offers": TEXT},
    "namespaces.draftstate": _DRAFT,
    "namespaces.builderchoices": {"typed": TEXT, "nid": TEXT, "rules_digest": NEVER},
    "namespaces.request": {"title": TEXT, "nid": NID},
    "namespaces.namespace": _all(
        TEXT, "title", "description", "organisation", "example", "references"
    )
    | _all(TEXT, "template_url", "conflict")
    | {"status_reason": TEXT, "nid": NID, "keyed_by": NEVER},
    "namespaces.searchentry": {"words": NEVER},  # It is rebuilt from the redacted namespace.
    "namespaces.branch": _all(TEXT, "title", "organisation", "contact", "introduction")
    | _all(ADDRESS, "resolver", "mint", "rules")
    | {"spelling": NAMING, "prefix": NEVER, "resolver_kind": NEVER},
    "namespaces.branchrequest": _all(TEXT, "organisation", "purpose", "answer")
    | {"spelling": NAMING, "prefix": NEVER, "details": VALUES},
    "namespaces.remark": {"text": TEXT, "changes": TEXT},
    "namespaces.column": _all(TEXT, "label", "choices"),
    # `starts` lists how a repository's URLs must begin. It is redacted instead of cleared, because
    # an empty list would allow any URL.
    "namespaces.depositor": _all(TEXT, "title", "starts", "set_spec")
    | {"source": ADDRESS, "position": ADDRESS, "moves": ADDRESS},
    "namespaces.harvestrun": {"cause": TEXT, "counts": NEVER, "changes": NEVER, "accepted": NEVER},
    "namespaces.harvestnote": _all(TEXT, "subject", "message", "record"),
    "namespaces.link": _all(ADDRESS, "url", "host")
    | _all(NEVER, "finding", "landing", "vouched_despite"),
    "namespaces.unknownname": {"urn": ADDRESS},
    "namespaces.namebatch": _all(TEXT, "reason", "file_name"),
    "namespaces.moverule": _all(ADDRESS, "old", "new") | {"prefix": NAMING},
    "namespaces.name": _all(TEXT, *keys_holding(Holds.TEXT))
    | _all(ADDRESS, *keys_holding(Holds.ADDRESSES, Holds.URN))
    | {"deposits": ADDRESS, "fields": VALUES, "urn": NAMING}
    | _all(NEVER, "key", "lookup_key", "sort_key", "assigned_in"),
    # These two tables are search indexes, which are rebuilt from the redacted names.
    "namespaces.namewords": _all(NEVER, "key", "sort_key", "state", "standing", "words"),
    "namespaces.nameaddress": _all(NEVER, "key", "state", "standing", "address"),
    "namespaces.historyentry": {"changes": TEXT, "note": TEXT},
    "namespaces.upload": _all(TEXT, "file_name", "choices", "report")
    | {"ticket": FILE, "loaded": NEVER},
    "namespaces.uploadpiece": {"content": NEVER},  # Its file is searched through `ticket`, above.
    "namespaces.mintreceipt": {"idempotency_key": RECEIPT, "request_digest": NEVER, "urns": NEVER},
    "namespaces.token": {"label": TEXT, "prefix": NAMING, "digest": NEVER},
    "namespaces.siteprofile": _all(TEXT, "introduction", "privacy_notice", "imprint")
    | {"example": ADDRESS, "logo": NEVER},
    "namespaces.body": _all(TEXT, "name", "basis"),
    "namespaces.invitation": {
        "email": MAILBOX._replace(why="It is a private e-mail address, until its invitation ends.")
    },
    "namespaces.event": {"detail": TEXT},
    "accounts.account": {"display_name": TEXT, "email": MAILBOX, "password": NEVER},
    "account.emailaddress": {"email": MAILBOX},
    "account.emailconfirmation": {"key": NEVER},
    # The name and e-mail address that an identity provider sends are not stored in `extra_data`.
    "socialaccount.socialaccount": _all(NEVER, "provider", "uid", "extra_data"),
    # These two tables stay empty: the provider is in the settings, and its tokens are not kept.
    "socialaccount.socialapp": _all(NEVER, "provider", "provider_id", "name", "client_id")
    | _all(NEVER, "secret", "key", "settings"),
    "socialaccount.socialtoken": _all(NEVER, "token", "token_secret"),
    "mfa.authenticator": {"data": NEVER},
    "admin.logentry": _all(TEXT, "object_repr", "change_message") | {"object_id": NEVER},
    "auth.permission": _all(NEVER, "name", "codename"),
    "auth.group": {"name": NEVER},
    "contenttypes.contenttype": _all(NEVER, "app_label", "model"),
    "sessions.session": {"session_data": SESSION, "session_key": NEVER},
    "sent_forms.receipt": _all(NEVER, "digest", "outcome"),
    "jobs.job": _all(TEXT, "result", "error")
    | _all(NEVER, "title", "task", "sealed_arguments", "key", "runner", "stage", "so_far"),
    "outbox.message": _all(TEXT, "subject", "body", "last_error")
    | {
        "recipient": MAILBOX._replace(why="It is the address of mail that has yet to go."),
        "headers": NEVER,
        "digest": NEVER,
    },
}
