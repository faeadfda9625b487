import pytest

from namespaces import workflow
from namespaces.models import Change, Namespace, Status
from tests.factories import add_maintainer, registered, submitted


@pytest.fixture
def namespace(owner, expert):
    return registered(owner, expert)


def test_maintainers_change_but_never_to_none(namespace, owner, outsider):
    with pytest.raises(workflow.NotAllowed):
        add_maintainer(namespace, outsider, outsider)
    add_maintainer(namespace, owner, outsider)
    workflow.remove_maintainer(namespace, outsider, owner)
    with pytest.raises(workflow.Refused, match="last maintainer"):
        workflow.remove_maintainer(namespace, outsider, outsider)
    assert list(namespace.maintainers.all()) == [outsider]


def test_a_registrar_retires_a_namespace_and_its_nid_stays_taken(namespace, owner, registrar):
    successor = Namespace.objects.get(nid="oid")
    with pytest.raises(workflow.NotAllowed):
        workflow.set_status(namespace, owner, Status.OBSOLETE, "Closed.")
    with pytest.raises(workflow.Refused, match="reason"):
        workflow.set_status(namespace, registrar, Status.OBSOLETE, "")
    workflow.set_status(namespace, registrar, Status.OBSOLETE, "Closed.", successor)
    assert (namespace.status, namespace.successor) == ("obsolete", successor)
    assert Change.objects.last().action == "obsoleted"
    with pytest.raises(workflow.Refused):
        submitted(owner, "herbarium")


def test_ianas_entries_are_read_only(registrar):
    isbn = Namespace.objects.get(nid="isbn")
    with pytest.raises(workflow.NotAllowed):
        workflow.set_status(isbn, registrar, Status.DEPRECATED, "Because.")
    with pytest.raises(workflow.NotAllowed):
        add_maintainer(isbn, registrar, registrar)
