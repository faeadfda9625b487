"""Which tables a backup holds."""

from django.apps import apps
from django.db.models import Model

from namespaces.iana.builtin_nids import builtin_namespaces
from namespaces.models import Change, Namespace, SearchEntry

SEEDED = (SearchEntry, Change, Namespace)
# Made again by a new instance, or not worth keeping. Any other table is in every backup.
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
# Older backups remember the passages that were taken down, or their hashes. Those are a leak.
DROPPED = ("namespaces.redaction", "namespaces.takendown")


def backed_up() -> dict[str, type[Model]]:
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
