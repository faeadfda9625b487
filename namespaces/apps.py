from django.apps import AppConfig, apps
from django.db.models.signals import pre_save


class NamespacesConfig(AppConfig):
    name = "namespaces"

    def ready(self) -> None:
        from .passages.columns import COLUMNS
        from .passages.memory import guard

        for model in apps.get_models():
            if any(each.is_guarded for each in COLUMNS.get(model._meta.label_lower, {}).values()):
                pre_save.connect(guard, sender=model)
