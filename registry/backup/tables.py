"""Say which tables a backup holds, and whether a database is empty enough to restore into.

A new model is backed up without any change here. Only the exceptions are listed.
"""

from django.apps import apps
from django.db.models import Model

from namespaces.iana.builtin_nids import builtin_namespaces
from namespaces.models import Change, Namespace, SearchEntry

# The tables in which even a new database has rows, for the built-in NIDs.
SEEDED = (SearchEntry, Change, Namespace)
# A model is not backed up if its label begins with one of these. The site can rebuild its rows, or
# they are not worth keeping.
LEFT_OUT = (
    "auth.",
    "contenttypes.",
    "jobs.",
    "sessions.",
    "namespaces.upload",  # This also matches the model that holds an upload's pieces.
    "sent_forms.",
    "namespaces.ledger",
    "namespaces.searchentry",
    "namespaces.namewords",
    "namespaces.nameaddress",
    "namespaces.wordschange",
    "namespaces.addresschange",
)
# Older backups have these tables. A restore skips them, since they hold text that was taken down,
# or hashes of it.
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
