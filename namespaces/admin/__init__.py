"""Django admin. State is never a field here: every change is a button that calls the workflow."""

from . import body, event, namespace, request  # noqa: F401
