from typing import Any

from django.db import migrations


def take_published_titles(apps: Any, schema_editor: Any) -> None:
    """Give each registered informal request the title that has its number in place of urn-N."""
    requests = apps.get_model("namespaces", "Request").objects.using(schema_editor.connection.alias)
    revisions = apps.get_model("namespaces", "Revision").objects.using(requests.db)
    for request in requests.filter(kind="informal", state="registered"):
        if published := revisions.filter(round=request.latest_round_id).order_by("pk").last():
            requests.filter(pk=request.pk).update(title=published.title)


class Migration(migrations.Migration):
    dependencies = [("namespaces", "0015_draft_states")]

    operations = [migrations.RunPython(take_published_titles, migrations.RunPython.noop)]
