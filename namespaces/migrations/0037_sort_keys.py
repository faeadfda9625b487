"""The order of a register. names/sorting.py fills the names' column once the migrations have run.

Both columns may be null, so SQLite adds them in place and keeps its triggers.
"""

from django.db import migrations, models

import namespaces.models.key_field


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0036_file_names_and_dead_links"),
    ]

    operations = [
        migrations.AddField(
            model_name="name",
            name="sort_key",
            field=namespaces.models.key_field.KeyField(
                blank=True, help_text="Its place in a register: see sort_keys.py.", null=True
            ),
        ),
        migrations.AddField(
            model_name="namewords",
            name="sort_key",
            field=namespaces.models.key_field.KeyField(null=True),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(fields=["sort_key"], name="name_sorted"),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("state", "reserved")),
                fields=["sort_key"],
                name="name_sorted_reserved",
            ),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("state", "withdrawn")),
                fields=["sort_key"],
                name="name_sorted_withdrawn",
            ),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("standing__gt", "")),
                fields=["standing", "sort_key"],
                name="name_sorted_standing",
            ),
        ),
        migrations.AddIndex(
            model_name="namewords",
            index=models.Index(fields=["sort_key", "state", "standing"], name="namewords_sorted"),
        ),
        migrations.RunSQL(
            "INSERT INTO namespaces_wordschange (name_id) SELECT name_id FROM namespaces_namewords"
        ),
    ]
