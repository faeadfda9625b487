"""Give comments markup, a quote and a suggestion, and events a thread."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models

from ._guards import guard


def guard_again(apps: Any, editor: Any) -> None:
    for name, redactable in (("Comment", ["text", "quote", "suggestion"]), ("Event", ["detail"])):
        message = f"a stored {name.lower()} can only be withheld or redacted"
        guard(editor, apps.get_model("namespaces", name), message, redactable=redactable)


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0009_coauthors"),
    ]

    operations = [
        migrations.AddField(
            model_name="comment",
            name="markup",
            field=models.CharField(
                choices=[("plain", "Plain"), ("markdown", "Markdown")],
                default="plain",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="comment",
            name="quote",
            field=models.TextField(
                blank=True, default="", help_text="A passage of the round's field."
            ),
        ),
        migrations.AddField(
            model_name="comment",
            name="suggestion",
            field=models.TextField(
                blank=True, help_text="What should replace the quote. Empty deletes it.", null=True
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="thread",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="sequels",
                to="namespaces.comment",
            ),
        ),
        migrations.AlterField(
            model_name="event",
            name="action",
            field=models.CharField(
                choices=[
                    ("submit", "submitted the template"),
                    ("comment", "commented"),
                    ("suggest", "suggested wording"),
                    ("apply", "applied a suggestion to the draft"),
                    ("resolve", "resolved a thread"),
                    ("unresolve", "reopened a thread"),
                    ("approve", "approved"),
                    ("request_changes", "asked for changes"),
                    ("object", "objected"),
                    ("recuse", "stood aside"),
                    ("report", "issued the experts’ report"),
                    ("ask_completion", "asked for completion"),
                    ("register", "registered it"),
                    ("reject", "rejected the request"),
                    ("withdraw", "withdrew the request"),
                    ("reopen", "reopened the request"),
                    ("contest", "found the NID contested"),
                    ("send_back", "sent the request back"),
                    ("withhold", "withheld some text"),
                    ("add_maintainer", "added a maintainer"),
                    ("remove_maintainer", "removed a maintainer"),
                    ("set_status", "changed the status"),
                    ("redact", "redacted a passage"),
                    ("record_body", "recorded a standards body"),
                ],
                max_length=24,
            ),
        ),
        migrations.RunPython(guard_again),
    ]
