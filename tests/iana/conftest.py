import pytest

from .samples import import_iana, index, write


@pytest.fixture
def run(db, tmp_path):
    """Import the given records, from a folder that keeps the files of earlier calls."""

    def run(*records, files=(), options=(), **attributes):
        xml = index(*records, **attributes)
        write(tmp_path / "iana", {"urn-namespaces/urn-namespaces.xml": xml, **dict(files)})
        (tmp_path / "iana" / "rfc").mkdir(exist_ok=True)
        return import_iana(tmp_path / "iana", "--rfc-dir", tmp_path / "iana" / "rfc", *options)

    return run
