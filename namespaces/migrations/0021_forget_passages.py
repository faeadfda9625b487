"""Drop the passages that were taken down, and their hashes, which would confirm a guess."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0020_links_and_tallies"),
    ]

    operations = [
        migrations.DeleteModel(
            name="TakenDown",
        ),
        migrations.DeleteModel(
            name="Redaction",
        ),
    ]
