import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.drills.installations import needs_postgresql
from tests.harness.instance import Instance
from tests.harness.migrated import migrated_cluster
from tests.sizes import size


def test_the_schema_is_valid_and_complete(db, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    assert "/api/v1/urns/check/" in (tmp_path / "schema.yaml").read_text()


@pytest.mark.slow
@needs_postgresql  # It refuses more than SQLite does, such as a NUL or too large a number.
def test_schemathesis_finds_nothing(tmp_path):
    config = Path(__file__).with_name("schemathesis.toml")
    command = [sys.executable, "-m", "schemathesis.cli", f"--config-file={config}", "run"]
    command += [f"--max-examples={size(8, 50)}", "--seed=8141"]
    with migrated_cluster() as cluster, Instance(tmp_path, cluster.url) as instance:
        instance.script("from registry.management import demo_data; demo_data.fill()")
        token = instance.run("add_token", "registrant@example.org").stdout.strip()
        command += [f"--header=Authorization: Bearer {token}", f"{instance.url}/api/v1/schema/"]
        instance.start()
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Tested: 26" in done.stdout
