import io
import json

import pytest
from django.core.management import CommandError, call_command, get_commands

from registry import cli
from registry.accounts.models import Account

pytestmark = pytest.mark.django_db


@pytest.fixture
def stdin(monkeypatch):
    return lambda data: monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))


def test_help_lists_every_command_of_the_product():
    for name in (name for name, app in get_commands().items() if app in ("namespaces", "registry")):
        assert f"\n  {name} " in cli.HELP


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_check_urn_reads_standard_input(stdin, capsys, encoding):
    stdin("urn:oid:1.3\r\n\r\n urn:3gpp:x \r\n".encode(encoding))
    call_command("check_urn", json=True)
    results = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [result["status"] for result in results] == ["conforming", "registered"]


def test_check_urn_fails_on_an_invalid_name_and_escapes_it(capsys):
    with pytest.raises(SystemExit, match="1"):
        call_command("check_urn", "urn:oid:1", "urn:ex:\x1b[2J\n")
    good, bad = capsys.readouterr().out.splitlines()
    assert good == "conforming\turn:oid:1"
    assert bad.startswith("malformed\turn:ex:\\x1b[2J\\n\tat 7: ")


def test_add_user(stdin, capsys):
    stdin(b"a long passphrase\n")
    call_command("add_user", "Expert@Example.org", "--role=expert", "--password-stdin")
    account = Account.objects.get(email="expert@example.org", emailaddress__verified=True)
    assert account.is_expert
    assert account.check_password("a long passphrase")
    assert str(account) == f"Expert {account.pk}"
    call_command("add_user", "other@example.org")
    assert "/accounts/password/reset/key/" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["OWNER@example.org"], "already has"),
        (["nonsense"], "valid email"),
        (["a@example.org", "--password-stdin"], "too short"),
    ],
)
def test_add_user_refuses(owner, stdin, arguments, cause):
    stdin(b"\n")
    with pytest.raises(CommandError, match=cause):
        call_command("add_user", *arguments)
