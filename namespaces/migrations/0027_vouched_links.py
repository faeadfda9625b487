from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0026_builder_choices"),
    ]

    operations = [
        migrations.AddField(
            model_name="link",
            name="is_former",
            field=models.BooleanField(
                default=False, help_text="It was broken when its name lost it, and is not checked."
            ),
        ),
        migrations.AddField(
            model_name="link",
            name="landing",
            field=models.CharField(
                blank=True,
                help_text="A digest of the page on which it ended.",
                max_length=32,
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="link",
            name="vouched",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="link",
            name="vouched_despite",
            field=models.TextField(blank=True, help_text="The finding that was overruled."),
        ),
        migrations.AddField(
            model_name="link",
            name="was_broken_since",
            field=models.DateTimeField(
                blank=True,
                help_text="If it was broken until a maintainer vouched for it.",
                null=True,
            ),
        ),
        migrations.AddIndex(
            model_name="link",
            index=models.Index(
                condition=models.Q(("landing__isnull", False)),
                fields=["landing", "branch"],
                name="link_landing",
            ),
        ),
    ]
