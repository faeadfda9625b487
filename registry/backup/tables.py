"""Say which tables a backup holds, and whether a database is new enough to restore into.

A new model is backed up without any change here. Only the exceptions are listed.
"""

from django.apps import apps
from django.db.models import Model

from namespaces.iana.builtin_nids import builtin_namespaces
from namespaces.models import Change, Namespace, SearchEntry

# The tables in which even a new database has rows, for the built-in NIDs.
SEEDED = (SearchEntry, Change, Namespace)
# A model whose label begins with one of these is rebuilt by the site, or is not worth keeping.
LEFT_OUT = (
    "auth.",
    "contenttypes.",
    "jobs.",
    "sessions.",
    "namespaces.upload",  # and its pieces
    "sent_forms.",
    "namespaces.ledger",
    "namespaces.searchentry",
    "namespaces.namewords",
    "namespaces.nameaddress",
    "namespaces.wordschange",
    "namespaces.addresschange",
)
# A restore skips these tables of older backups, which hold redacted passages or their hashes.
DROPPED = ("namespaces.redaction", "namespaces.takendown")


def backed_up() -> dict[str, type[Model]]:
    """Return the models that a backup holds, by label, such as "accounts.account"."""
    models = {
        model._meta.label_lower: model for model in apps.get_models(include_auto_created=True)
    }
    return {label: models[label] for label in sorted(models) if not label.startswith(LEFT_OUT)}


def is_new_database() -> bool:
    """Return whether the database holds nothing but the built-in NIDs."""
    others = [model for model in backed_up().values() if model not in SEEDED]
    builtin = [namespace.nid for namespace in builtin_namespaces()]
    has_more = Namespace.objects.exclude(nid__in=builtin).exists()
    return not (has_more or any(model._base_manager.exists() for model in others))
