"""Each database's own full-text index over SearchEntry.words."""

from typing import Any

from django.db import migrations

ADD = "INSERT INTO search_index (rowid, words) VALUES (NEW.namespace_id, NEW.words);"
DROP = "INSERT INTO search_index (search_index, rowid, words) VALUES ('delete', OLD.namespace_id, OLD.words);"
STATEMENTS = {
    "sqlite": [
        "CREATE VIRTUAL TABLE search_index USING fts5(words, content=namespaces_searchentry, "
        "content_rowid=namespace_id, tokenize=ascii, detail=none)",
        f"CREATE TRIGGER search_insert AFTER INSERT ON namespaces_searchentry BEGIN {ADD} END",
        f"CREATE TRIGGER search_delete AFTER DELETE ON namespaces_searchentry BEGIN {DROP} END",
        f"CREATE TRIGGER search_update AFTER UPDATE ON namespaces_searchentry BEGIN {DROP} {ADD} END",
    ],
    "postgresql": [
        "ALTER TABLE namespaces_searchentry ADD vector tsvector "
        "GENERATED ALWAYS AS (array_to_tsvector(string_to_array(words, ' '))) STORED",
        "CREATE INDEX search_index ON namespaces_searchentry USING gin (vector)",
    ],
}


def install(apps: Any, editor: Any) -> None:
    for statement in STATEMENTS[editor.connection.vendor]:
        editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("namespaces", "0002_guards")]
    operations = [migrations.RunPython(install)]
