"""Record in what capacity each person acted on a request."""

from typing import Any

from django.db import migrations, models

from ._capacities import fill_capacities
from ._guards import guard


def guard_again(apps: Any, editor: Any) -> None:
    # A capacity can be filled in once, since an older backup has none.
    guard(
        editor,
        apps.get_model("namespaces", "Event"),
        "a stored event can only be withheld or redacted",
        redactable=["detail"],
        free=["capacity"],
        also=[
            "(OLD.capacity IS NOT NULL AND (NEW.capacity IS NULL OR NEW.capacity <> OLD.capacity))"
        ],
    )


class Migration(migrations.Migration):
    dependencies = [("namespaces", "0023_unfinished_batches")]

    operations = [
        migrations.AddField(
            model_name="event",
            name="capacity",
            field=models.CharField(
                blank=True,
                choices=[
                    ("author", "Author"),
                    ("expert", "Designated expert"),
                    ("registrar", "Registrar"),
                ],
                max_length=16,
                null=True,
            ),
        ),
        migrations.RunPython(guard_again),
        migrations.RunPython(fill_capacities),
    ]
