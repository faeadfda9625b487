import re
import tomllib

import pytest
from django.core.exceptions import ImproperlyConfigured

from registry import environment
from registry.misspelt_settings import SETTINGS, refuse_misspelt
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


@pytest.mark.parametrize("url", ["sqlite://site.db", "sqlite://", "sqlite://:memory:"])
def test_a_database_that_would_keep_nothing_is_refused(monkeypatch, tmp_path, url):
    monkeypatch.setenv("DATABASE_URL", url)
    with pytest.raises(ImproperlyConfigured, match="names no file"):
        environment.database(tmp_path)


@pytest.mark.parametrize("value", ["20000", "-1", "1.5"])
def test_a_refused_number_is_told_its_range(monkeypatch, value):
    monkeypatch.setenv("URN_REGISTRY_LINK_PAUSE_MS", value)
    with pytest.raises(ImproperlyConfigured, match="from 0 to 10000"):
        environment.number("URN_REGISTRY_LINK_PAUSE_MS", 1000, least=0)


@pytest.mark.parametrize(
    ("scheme", "port"), [("smtp", 25), ("smtp+tls", 587), ("smtp+ssl", 465), ("smtps", 465)]
)
def test_each_mail_scheme_has_its_own_port(monkeypatch, scheme, port):
    monkeypatch.setenv("EMAIL_URL", f"{scheme}://mail.example.org")
    assert environment.mail_connection()["port"] == port


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("URN_REGISTRY_REQUIRE_TOPT", "URN_REGISTRY_REQUIRE_TOTP"),
        ("URN_REGISTRY_REQUIRE_2FA", "URN_REGISTRY_REQUIRE_TOTP"),
        ("URN_REGISTRY_APPROVAL", "URN_REGISTRY_APPROVALS"),
        ("URN_REGISTRY_URI", "URN_REGISTRY_URL"),
        ("URN_REGISTY_URL", "URN_REGISTRY_URL"),
        ("URN_REGISTRY_PUBLIC_URL", "URN_REGISTRY_URL"),
        ("urn_registry_fetch", "URN_REGISTRY_FETCH"),
        ("URN_REGISTRY_DATA_DIR", "URN_REGISTRY_DATA"),
        ("URN_REGISTRY_LINK_PAUSE", "URN_REGISTRY_LINK_PAUSE_MS"),
        ("URN_REGISTRY_DATABASE_URL", "DATABASE_URL"),
        ("URN_REGISTRY_EMAIL_URL", "EMAIL_URL"),
        ("DATABSE_URL", "DATABASE_URL"),
    ],
)
def test_a_name_close_to_a_setting_is_refused(name, meant):
    with pytest.raises(ImproperlyConfigured, match=rf"^{name} is not .* mean {meant}\?"):
        refuse_misspelt({name: "on"})


def test_other_programs_variables_pass():
    endings = """PORT PORT_8000_TCP_ADDR SERVICE_HOST SERVICE_PORT_HTTP DATA_PORT DATA_SERVICE_HOST
        VERSION IMAGE HOME HOST USER TOKEN NAMESPACE DB_PASSWORD"""
    names = [f"URN_REGISTRY_{ending}" for ending in endings.split()]
    names += ["EMAIL", "EMAIL_USER", "TEST_DATABASE_URL", "NPM_REGISTRY_URL", "URL", "NAME"]
    refuse_misspelt(dict.fromkeys(names, "x"))
    refuse_misspelt(dict.fromkeys([*SETTINGS, "DATABASE_URI", "URN_REGISTRY_SECRET_KEY_FILE"], "x"))


def test_the_list_of_settings_is_what_is_read_and_what_the_manual_shows():
    def named_in(*paths):
        text = "".join((ROOT / path).read_text() for path in paths)
        return set(re.findall(r"URN_REGISTRY_\w+|DATABASE_URL|EMAIL_URL", text))

    assert named_in("registry/settings.py", "registry/environment.py") == set(SETTINGS)
    assert named_in("docs/commands.md") >= set(SETTINGS)


def test_no_dependency_may_be_older_than_the_one_that_is_tested():
    tested = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        name, least = re.match(r"([\w-]+)(?:\[.*\])?[>=]=([\d.]+)", line).groups()
        assert least == tested[name], name
