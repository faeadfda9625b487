from django.apps import AppConfig


class FormsConfig(AppConfig):
    name = "registry.forms"
    label = "sent_forms"  # The label "forms" is taken by django.forms.
