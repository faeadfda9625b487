import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import namespaces.models.key_field


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0006_redactable_guards"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="namespace",
            name="description",
            field=models.TextField(blank=True, default="", help_text="Ours, for one of IANA's."),
        ),
        migrations.AddField(
            model_name="namespace",
            name="example",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="namespace",
            name="keyed_by",
            field=models.CharField(
                blank=True,
                default="",
                help_text="A digest of the rules that made its names' keys.",
                max_length=64,
            ),
        ),
        migrations.AddField(
            model_name="namespace",
            name="organisation",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AlterField(
            model_name="invitation",
            name="post",
            field=models.CharField(
                choices=[
                    ("maintainer", "a maintainer of the namespace"),
                    ("branch_maintainer", "a maintainer of the branch"),
                ],
                max_length=24,
            ),
        ),
        migrations.CreateModel(
            name="Branch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "prefix",
                    namespaces.models.key_field.KeyField(
                        help_text="How the equivalence keys of its names begin."
                    ),
                ),
                ("spelling", models.TextField(help_text="How the names that it mints begin.")),
                ("title", models.CharField(blank=True, max_length=200)),
                ("organisation", models.CharField(blank=True, max_length=200)),
                ("contact", models.CharField(blank=True, max_length=200)),
                (
                    "taken_back",
                    models.BooleanField(
                        default=False, help_text="Whoever keeps its parent keeps it."
                    ),
                ),
                ("resolver_kind", models.CharField(default="url", max_length=16)),
                ("resolver", models.TextField(blank=True)),
                (
                    "awaits_list",
                    models.BooleanField(
                        default=False,
                        help_text="It changed hands, and may have names that are not recorded.",
                    ),
                ),
                ("mint", models.CharField(blank=True, max_length=200)),
                ("next_number", models.PositiveBigIntegerField(default=1)),
                (
                    "sequence_paused",
                    models.BooleanField(default=False, help_text="Set by a restore."),
                ),
                (
                    "confirmations_since",
                    models.DateField(
                        blank=True,
                        help_text="Since when its children must confirm each year.",
                        null=True,
                    ),
                ),
                ("confirmed", models.DateField(default=django.utils.timezone.localdate)),
                ("reminded", models.DateField(blank=True, null=True)),
                (
                    "maintainers",
                    models.ManyToManyField(
                        blank=True, related_name="branches", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "namespace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="branches",
                        to="namespaces.namespace",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="children",
                        to="namespaces.branch",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "branches",
                "ordering": ["prefix"],
            },
        ),
        migrations.AddField(
            model_name="invitation",
            name="branch",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="invitations",
                to="namespaces.branch",
            ),
        ),
        migrations.CreateModel(
            name="BranchRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("prefix", models.TextField(help_text="As its names' keys begin.")),
                ("spelling", models.TextField()),
                ("organisation", models.CharField(max_length=200)),
                ("purpose", models.TextField()),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("approved", "Approved"),
                            ("declined", "Declined"),
                        ],
                        default="waiting",
                        max_length=16,
                    ),
                ),
                ("answer", models.TextField(blank=True)),
                (
                    "applicant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="branch_requests",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "namespace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.namespace",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="MintReceipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("idempotency_key", models.CharField(max_length=255)),
                ("request_digest", models.CharField(max_length=64)),
                ("urns", models.JSONField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Name",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", namespaces.models.key_field.KeyField(help_text="Its equivalence key.")),
                (
                    "lookup_key",
                    namespaces.models.key_field.KeyField(
                        blank=True,
                        help_text="Its key by the rules in force, if it keeps an older one.",
                        null=True,
                    ),
                ),
                ("urn", models.TextField()),
                ("title", models.TextField(blank=True)),
                ("urls", models.JSONField(blank=True, default=list)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("reserved", "Reserved"),
                            ("assigned", "Assigned"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=16,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("successor", models.TextField(blank=True)),
                ("assigned", models.DateField(blank=True, null=True)),
                ("updated", models.DateTimeField()),
                (
                    "namespace",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="namespaces.namespace",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HistoryEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("time", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("reserved", "reserved it"),
                            ("assigned", "assigned it"),
                            ("updated", "changed it"),
                            ("withdrawn", "withdrew it"),
                            ("reinstated", "reinstated it"),
                            ("withheld", "withheld some text"),
                            ("opened", "opened it"),
                            ("handed_over", "replaced its maintainers"),
                            ("taken_back", "took it back"),
                            ("confirmed", "confirmed that it is still kept"),
                            ("list_loaded", "confirmed that its list is loaded"),
                        ],
                        max_length=16,
                    ),
                ),
                ("changes", models.JSONField(blank=True, default=dict)),
                ("note", models.TextField(blank=True)),
                (
                    "public",
                    models.BooleanField(
                        default=True, help_text="False while its name is reserved."
                    ),
                ),
                (
                    "actor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "branch",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="history",
                        to="namespaces.branch",
                    ),
                ),
                (
                    "namespace",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="namespaces.namespace",
                    ),
                ),
                (
                    "name",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="history",
                        to="namespaces.name",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "history entries",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("label", models.CharField(blank=True, max_length=100)),
                (
                    "prefix",
                    models.TextField(blank=True, help_text="Empty for all that its owner keeps."),
                ),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "expires",
                    models.DateField(
                        blank=True, help_text="The last day on which it works.", null=True
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="branch",
            constraint=models.UniqueConstraint(fields=("prefix",), name="branch_prefix"),
        ),
        migrations.AddConstraint(
            model_name="mintreceipt",
            constraint=models.UniqueConstraint(
                fields=("account", "idempotency_key"), name="mint_receipt_key"
            ),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("lookup_key__isnull", False)),
                fields=["lookup_key"],
                name="name_lookup_key",
            ),
        ),
        migrations.AddConstraint(
            model_name="name",
            constraint=models.UniqueConstraint(fields=("key",), name="name_key"),
        ),
        migrations.AddConstraint(
            model_name="name",
            constraint=models.CheckConstraint(
                condition=models.Q(("state__in", ["reserved", "assigned", "withdrawn"])),
                name="name_known_state",
            ),
        ),
        migrations.AddIndex(
            model_name="historyentry",
            index=models.Index(fields=["namespace", "id"], name="history_feed"),
        ),
        migrations.AddIndex(
            model_name="historyentry",
            index=models.Index(fields=["name"], name="history_of_name"),
        ),
        migrations.AddIndex(
            model_name="historyentry",
            index=models.Index(
                condition=models.Q(("branch__isnull", False)),
                fields=["branch"],
                name="history_of_branch",
            ),
        ),
    ]
