"""The indexes of names. The names that exist go into the backlogs, which a job works off.

On SQLite, a migration that rebuilds the table of names must call `note_changes` again.
"""

from typing import Any

from django.db import migrations, models

import namespaces.models.key_field
import namespaces.models.search

# Each backlog, with the columns whose change puts a name there, and which new names go there.
BACKLOGS = {
    "namespaces_wordschange": (("key", "state", "standing", "title", "fields"), "TRUE"),
    "namespaces_addresschange": (("key", "state", "standing", "urls"), "NEW.urls <> '[]'"),
}
ADD = "INSERT INTO name_trigrams (rowid, words) VALUES (NEW.name_id, NEW.words);"
DROP = "INSERT INTO name_trigrams (name_trigrams, rowid, words) VALUES ('delete', OLD.name_id, OLD.words);"
TRIGRAM_INDEX = {
    "sqlite": [
        "CREATE VIRTUAL TABLE name_trigrams USING fts5(words, content=namespaces_namewords, "
        "content_rowid=name_id, tokenize='trigram case_sensitive 1', detail=none, columnsize=0)",
        f"CREATE TRIGGER name_trigrams_insert AFTER INSERT ON namespaces_namewords BEGIN {ADD} END",
        f"CREATE TRIGGER name_trigrams_delete AFTER DELETE ON namespaces_namewords BEGIN {DROP} END",
    ],
    # pg_trgm may not be installed, and what it indexes depends on the locale. This takes bytes.
    "postgresql": [
        """CREATE FUNCTION trigrams_of(words text) RETURNS integer[]
        LANGUAGE plpgsql IMMUTABLE STRICT COST 10000 AS $$
        DECLARE
            bytes bytea := convert_to(words, 'UTF8');
            trigrams integer[] := '{}';
            trigram integer := 0;
        BEGIN
            FOR place IN 0 .. length(bytes) - 1 LOOP
                trigram := ((trigram & 65535) << 8) | get_byte(bytes, place);
                IF (trigram & 255) = 32 THEN  -- A space ends a word.
                    trigram := 0;
                ELSIF trigram > 65535 THEN
                    trigrams := trigrams || trigram;
                END IF;
            END LOOP;
            RETURN trigrams;
        END $$""",
        "CREATE INDEX name_trigrams ON namespaces_namewords USING gin (trigrams_of(words))",
    ],
}


def index_trigrams(apps: Any, editor: Any) -> None:
    for statement in TRIGRAM_INDEX[editor.connection.vendor]:
        editor.execute(statement)


def note_changes(apps: Any, editor: Any) -> None:
    """Make the triggers that put a name in a backlog, whoever writes it."""
    make = _sqlite_triggers if editor.connection.vendor == "sqlite" else _postgresql_triggers
    for backlog, (columns, is_wanted) in BACKLOGS.items():
        changed = " OR ".join(f"OLD.{column} <> NEW.{column}" for column in columns)
        update = (
            f"AFTER UPDATE OF {', '.join(columns)} ON namespaces_name FOR EACH ROW WHEN ({changed})"
        )
        for statement in make(backlog, update, is_wanted):
            editor.execute(statement)


def _sqlite_triggers(backlog: str, update: str, is_wanted: str) -> list[str]:
    note = f"INSERT INTO {backlog} (name_id) VALUES"
    return [
        f"CREATE TRIGGER {backlog}_insert AFTER INSERT ON namespaces_name WHEN {is_wanted} BEGIN {note} (NEW.id); END",
        f"CREATE TRIGGER {backlog}_update {update} BEGIN {note} (OLD.id); END",
        f"CREATE TRIGGER {backlog}_delete AFTER DELETE ON namespaces_name BEGIN {note} (OLD.id); END",
    ]


def _postgresql_triggers(backlog: str, update: str, is_wanted: str) -> list[str]:
    note = f"RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO {backlog} (name_id)"
    return [
        f"CREATE FUNCTION {backlog}_new() {note} SELECT id FROM added WHERE {is_wanted.removeprefix('NEW.')}; RETURN NULL; END $$",
        f"CREATE FUNCTION {backlog}_old() {note} VALUES (OLD.id); RETURN NULL; END $$",
        f"CREATE TRIGGER {backlog}_insert AFTER INSERT ON namespaces_name "
        f"REFERENCING NEW TABLE AS added EXECUTE FUNCTION {backlog}_new()",
        f"CREATE TRIGGER {backlog}_update {update} EXECUTE FUNCTION {backlog}_old()",
        f"CREATE TRIGGER {backlog}_delete AFTER DELETE ON namespaces_name "
        f"FOR EACH ROW EXECUTE FUNCTION {backlog}_old()",
    ]


def fill_backlogs(apps: Any, editor: Any) -> None:
    for backlog in BACKLOGS:
        editor.execute(
            f"INSERT INTO {backlog} (name_id) SELECT id FROM namespaces_name ORDER BY id"
        )


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0034_busy_sources"),
    ]

    operations = [
        migrations.CreateModel(
            name="AddressChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name_id", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="NameAddress",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", namespaces.models.key_field.KeyField()),
                ("state", models.TextField()),
                ("standing", models.TextField()),
                ("name_id", models.BigIntegerField()),
                ("address", namespaces.models.key_field.KeyField()),
            ],
        ),
        migrations.CreateModel(
            name="NameWords",
            fields=[
                ("key", namespaces.models.key_field.KeyField()),
                ("state", models.TextField()),
                ("standing", models.TextField()),
                ("name_id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("words", namespaces.models.search.WordsField()),
            ],
        ),
        migrations.CreateModel(
            name="WordsChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name_id", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("state", "reserved")), fields=["key"], name="name_reserved"
            ),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("state", "withdrawn")), fields=["key"], name="name_withdrawn"
            ),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("standing__gt", "")),
                fields=["standing", "key"],
                name="name_standing",
            ),
        ),
        migrations.AddIndex(
            model_name="nameaddress",
            index=models.Index(fields=["name_id"], name="nameaddress_name"),
        ),
        migrations.AddIndex(
            model_name="nameaddress",
            index=models.Index(fields=["key", "state", "standing"], name="nameaddress_key"),
        ),
        migrations.AddIndex(
            model_name="nameaddress",
            index=models.Index(fields=["address"], name="nameaddress_address"),
        ),
        migrations.AddIndex(
            model_name="namewords",
            index=models.Index(fields=["key", "state", "standing"], name="namewords_key"),
        ),
        migrations.RunPython(index_trigrams),
        migrations.RunPython(note_changes),
        migrations.RunPython(fill_backlogs),
    ]
