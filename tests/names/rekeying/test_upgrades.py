import tracemalloc

import pytest

from namespaces.models import Branch, Namespace, Revision
from namespaces.names.rekeying.upgrades import upgrade_branches


@pytest.mark.once
def test_root_branches_are_opened_without_holding_every_template(db, usual_collector):
    for number in range(300):
        namespace = Namespace.objects.create(nid=f"old-{number}", kind="formal", origin="local")
        namespace.current = Revision.objects.create(
            namespace=namespace, version=1, purpose="x" * 100_000
        )
        namespace.save()
    tracemalloc.start()
    try:
        upgrade_branches()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert Branch.objects.filter(prefix__startswith="urn:old-").count() == 300
    assert peak < 300 * 100_000 / 2
