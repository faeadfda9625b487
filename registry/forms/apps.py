"""Install this package as a Django app, so that its model Receipt gets a table."""

from django.apps import AppConfig


class FormsConfig(AppConfig):
    name = "registry.forms"
    label = "sent_forms"  # The label "forms" is taken by django.forms.
