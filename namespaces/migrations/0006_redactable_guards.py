"""Let a frozen text change in one way: to one that holds [redacted]."""

from typing import Any

from django.db import migrations

from ._guards import guard

TEMPLATE = [
    "title", "registrant", "purpose", "syntax", "assignment", "security_and_privacy", "interoperability",
    "resolution", "documentation", "additional_information", "revision_information", "rules",
]  # fmt: skip


def install(apps: Any, editor: Any) -> None:
    for name, unique, redactable in (
        ("Revision", ["namespace_id", "version", "correction"], TEMPLATE),
        ("Round", ["request_id", "number"], [*TEMPLATE, "findings"]),
        ("Comment", [], ["text"]),
        ("Event", [], ["detail"]),
    ):
        message = f"a stored {name.lower()} can only be withheld or redacted"
        guard(
            editor,
            apps.get_model("namespaces", name),
            message,
            unique=unique,
            redactable=redactable,
        )


class Migration(migrations.Migration):
    dependencies = [("namespaces", "0005_invitations_and_redactions")]
    operations = [migrations.RunPython(install)]
