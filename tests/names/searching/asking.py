from namespaces.names.reading.listing import NameListing
from namespaces.names.reading.search import search_registers

E = "urn:example:"


def listed(**filters):
    return [name.urn.removeprefix(E) for name in NameListing(E, **filters)]


def found(words):
    """Return what a visitor finds, which must be the same in the branch and on the front page."""
    names = listed(words=words)
    assert [name.urn.removeprefix(E) for name in search_registers(words).names] == names
    return names
