"""The scripts of docs/operating.md, run as they are printed but in a scratch folder."""

import os
import re
import shlex
import subprocess

from tests.harness.instance import MANAGE, ROOT
from tests.harness.migrated import sqlite_instance

MANUAL = (ROOT / "docs/operating.md").read_text()


def printed(path):
    """The block that follows the manual's first mention of the file."""
    return re.search(rf"`{path}`.*?```\w+\n(.*?)```", MANUAL, re.S)[1]


def install(path, text, replacements):
    for old, new in replacements.items():
        text = text.replace(old, str(new))
    path.write_text(text)
    path.chmod(0o700)
    return path


def test_the_daily_job_backs_up_the_services_database(tmp_path):
    data, database = tmp_path / "the data", tmp_path / "R&D $HOME.sqlite3"
    lines = [
        'URN_REGISTRY_URL="https://urn.example.org"',
        "URN_REGISTRY_NAME=Plants & Names",
        f"URN_REGISTRY_DATA='{data}'",
        f"DATABASE_URL=sqlite:///{database}",
    ]
    (tmp_path / "env").write_text("\n".join(["# The service", "", *lines]))
    data.mkdir()

    with sqlite_instance(tmp_path / "mirror") as mirror:
        places = {
            "/etc/urn-registry.env": tmp_path / "env",
            "/usr/local/bin/urn-registry": tmp_path / "urn-registry",
            "/opt/urn-registry/bin/urn-registry": shlex.join(MANAGE),
            "runuser -u urn-registry --": "runuser -u root --" if os.geteuid() == 0 else "",
            "--download": f"--download --iana-url {mirror.url}/assignments --rfc-url {mirror.url}",
        }
        command = install(tmp_path / "urn-registry", printed("/usr/local/bin/urn-registry"), places)
        daily = install(tmp_path / "daily", printed("/etc/cron.daily/urn-registry"), places)

        def run(*arguments):
            env = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "PYTHONPATH": str(ROOT)}
            return subprocess.run(arguments, env=env, capture_output=True, text=True)

        too_early = run(daily)
        assert (too_early.returncode, str(database) in too_early.stderr) == (1, True)
        assert not list(data.glob("backup-*"))

        assert run(command, "add_user", "kept@example.org").returncode == 0
        mirror.start()
        done = run(daily)
    assert (done.returncode, f"{database} to backup-" in done.stdout) == (0, True), done.stderr
    (backup,) = data.glob("backup-*")
    assert "kept@example.org" in backup.read_text()

    install(tmp_path / "env", (tmp_path / "env").read_text(), {"R&D": "new"})
    assert "Restored" in run(command, "restore", backup.name).stdout
