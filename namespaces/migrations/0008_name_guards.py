"""Have the database keep the promise that a name is never given twice."""

from typing import Any

from django.db import migrations

from ._guards import guard


def install(apps: Any, editor: Any) -> None:
    def model(name: str) -> Any:
        return apps.get_model("namespaces", name)

    def all_but(name: str, *fixed: str) -> list[str]:
        return [field.name for field in model(name)._meta.fields if field.name not in fixed]

    # Adding its columns has rebuilt this table on SQLite.
    guard(
        editor,
        model("Namespace"),
        "a namespace is never deleted or renamed",
        unique=["nid"],
        free=all_but("Namespace", "id", "nid", "kind", "origin"),
    )
    guard(
        editor,
        model("Branch"),
        "a branch is never deleted",
        unique=["prefix"],
        free=all_but("Branch", "id", "namespace"),
    )
    guard(
        editor,
        model("Name"),
        "a name is never respelt, and only a reserved one can be deleted",
        unique=["key"],
        free=all_but("Name", "id", "namespace", "urn"),
        unless="OLD.state = 'reserved'",
        also=["(OLD.state <> 'reserved' AND NEW.state = 'reserved')"],
    )
    guard(
        editor,
        model("HistoryEntry"),
        "history can only be redacted",
        redactable=["changes", "note"],
        unless="NOT OLD.public",
    )


class Migration(migrations.Migration):
    dependencies = [("namespaces", "0007_branches_and_names")]
    operations = [migrations.RunPython(install)]
