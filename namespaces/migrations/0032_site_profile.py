from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0031_whole_harvests"),
    ]

    operations = [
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
                    ("correct", "published a correction"),
                    ("adopt", "recognised IANA’s entry as this namespace"),
                    ("import", "took a new text from IANA"),
                    ("change_rules", "changed the rules"),
                    ("redact", "redacted a passage"),
                    ("record_body", "recorded a standards body"),
                    ("change_account", "changed an account"),
                    ("resume", "resumed the site after a restore"),
                    ("change_site", "changed the site’s own pages"),
                ],
                max_length=24,
            ),
        ),
        migrations.CreateModel(
            name="SiteProfile",
            fields=[
                (
                    "id",
                    models.PositiveSmallIntegerField(default=1, primary_key=True, serialize=False),
                ),
                (
                    "logo",
                    models.BinaryField(
                        blank=True, default=b"", help_text="A PNG that has been checked."
                    ),
                ),
                ("introduction", models.TextField(blank=True, help_text="Markdown.")),
                (
                    "example",
                    models.TextField(
                        blank=True, help_text="The URN that the front page offers to try."
                    ),
                ),
                ("privacy_notice", models.TextField(blank=True, help_text="Markdown.")),
                ("imprint", models.TextField(blank=True, help_text="Markdown.")),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_site_profile")
                ],
            },
        ),
    ]
