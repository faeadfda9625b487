"""New sites for a part of the benchmark to measure."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.harness import postgres
from tests.harness.instance import Instance

from .load import SERVER_CORE

DATABASES = ("SQLite", "PostgreSQL")


class Sites:
    """Makes sites and databases, which last until `stack` is closed."""

    def __init__(self, stack: ExitStack) -> None:
        self.stack = stack
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.cluster: postgres.Cluster | None = None

    def new_database(self) -> str:
        """Return the URL of an empty PostgreSQL database."""
        if self.cluster is None:
            self.cluster = self.stack.enter_context(postgres.Cluster())
        return self.stack.enter_context(postgres.new_database(self.cluster.url))

    def empty(self, kind: str) -> Instance:
        """Return a site with no tables, on one of the DATABASES. Its server is not running."""
        url = self.new_database() if kind == "PostgreSQL" else ""
        return self.stack.enter_context(Instance(tempfile.mkdtemp(dir=self.folder), url))

    def serving(self, kind: str, namespaces: int) -> Instance:
        """Return a site with so many namespaces of its own, whose server runs on one core."""
        instance = self.empty(kind)
        instance.script(f"from benchmarks.dataset import fill; fill({namespaces})")
        return instance.start(prefix=SERVER_CORE)
