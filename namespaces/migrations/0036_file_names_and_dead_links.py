from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0035_name_indexes"),
    ]

    operations = [
        migrations.AddField(
            model_name="namebatch",
            name="file_name",
            field=models.TextField(
                blank=True,
                db_default="",
                default="",
                help_text="Only its branches’ maintainers see it.",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="file_name",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddIndex(
            model_name="link",
            index=models.Index(
                condition=models.Q(("health", "broken"), ("health", "failing"), _connector="OR"),
                fields=["branch", "health", "id"],
                name="link_dead",
            ),
        ),
    ]
