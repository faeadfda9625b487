import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command


def test_the_schema_is_valid_and_complete(db, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    assert "/api/v1/urns/check/" in (tmp_path / "schema.yaml").read_text()


@pytest.mark.once
def test_schemathesis_finds_nothing(instance, tmp_path):
    instance.script("from registry.management import demo_data; demo_data.fill()")
    token = instance.run("add_token", "registrant@example.org").stdout.strip()
    instance.start()
    config = Path(__file__).with_name("schemathesis.toml")
    command = [sys.executable, "-m", "schemathesis.cli", f"--config-file={config}", "run"]
    options = [f"{instance.url}/api/v1/schema/", "--max-examples=25", "--seed=8141"]
    options.append(f"--header=Authorization: Bearer {token}")
    done = subprocess.run(command + options, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Tested: 25" in done.stdout
