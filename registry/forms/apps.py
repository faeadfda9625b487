from django.apps import AppConfig


class FormsConfig(AppConfig):
    name = "registry.forms"
    label = "sent_forms"  # django.forms has the plain one.
