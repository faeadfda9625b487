import re
import tomllib

import pytest

from registry import environment
from tests.corpus import ROOT


@pytest.mark.parametrize(
    ("url", "host"),
    [
        ("postgres://me:a%2Fb+c@%2Fsrv%2FMy%20Sockets/name", "/srv/My Sockets"),
        ("postgres://me:a%2Fb+c@%2Frun%2Fpostgresql:6432/name", "/run/postgresql"),
        ("postgres://me:a%2Fb+c@db.example.org/name", "db.example.org"),
    ],
)
def test_the_database_url_is_decoded(monkeypatch, tmp_path, url, host):
    monkeypatch.setenv("DATABASE_URL", url)
    config = environment.database(tmp_path)
    assert (config["HOST"], config["PASSWORD"], config["NAME"]) == (host, "a/b+c", "name")


@pytest.mark.parametrize(
    ("scheme", "port"), [("smtp", 25), ("smtp+tls", 587), ("smtp+ssl", 465), ("smtps", 465)]
)
def test_each_mail_scheme_has_its_own_port(monkeypatch, scheme, port):
    monkeypatch.setenv("EMAIL_URL", f"{scheme}://mail.example.org")
    assert environment.mail_connection()["port"] == port


def test_no_dependency_may_be_older_than_the_one_that_is_tested():
    tested = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        name, least = re.match(r"([\w-]+)(?:\[.*\])?[>=]=([\d.]+)", line).groups()
        assert least == tested[name], name
