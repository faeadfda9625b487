from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0024_capacities"),
    ]

    operations = [
        migrations.AddField(
            model_name="draft",
            name="cover_note",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="draftstate",
            name="cover_note",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
    ]
