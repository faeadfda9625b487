from django.apps import apps
from django.db.models import Model

# Made again by a new instance, or not worth keeping. Any other table is in every backup.
LEFT_OUT = ("auth.", "contenttypes.", "sessions.", "namespaces.ledger", "namespaces.searchentry")


def backed_up() -> dict[str, type[Model]]:
    models = {
        model._meta.label_lower: model for model in apps.get_models(include_auto_created=True)
    }
    return {label: models[label] for label in sorted(models) if not label.startswith(LEFT_OUT)}
