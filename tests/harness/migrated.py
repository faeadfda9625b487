"""Databases that are migrated once for a whole run, and that tests copy.

Migrating from nothing takes longer than most tests do.
"""

import fcntl
import os
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from .instance import Instance
from .postgres import Cluster, new_database

# tests/conftest.py names a new folder here for each run, and all its processes share it.
FOLDER = "TEST_ORIGINALS"


def made_once(name, make):
    """The folder that `make` has filled. Only the first caller runs it, while the others wait."""
    folder = Path(os.environ[FOLDER]) / name
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "made").exists():
            make(folder)
            (folder / "made").touch()
    return folder


def _migrate(folder, url=""):
    Instance(folder, url).script("")


def sqlite_instance(folder):
    shutil.copytree(made_once("sqlite", _migrate) / "data", Path(folder) / "data")
    return Instance(folder)


def migrated_cluster(parent=None):
    """A cluster of the test's own, which it may stop or kill."""

    def make(folder):
        with Cluster() as cluster:
            _migrate(folder, cluster.url)
            cluster.stop()
            shutil.copytree(cluster.folder / "data", folder / "cluster")

    return Cluster(parent, copy_of=made_once("cluster", make) / "cluster")


def original_database(server_url):
    """The name of a database beside the one at `server_url`, to be used as a template."""

    def make(folder):
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE IF EXISTS {name}")
            connection.execute(f"CREATE DATABASE {name}")
        _migrate(folder, urlsplit(server_url)._replace(path=f"/{name}").geturl())

    name = "test_urn_registry_original"
    made_once("database", make)
    return name


@contextmanager
def instance(folder, server_url):
    """An instance on a new database beside the one at `server_url`, or on SQLite without one."""
    if server_url:
        template = original_database(server_url)
        with new_database(server_url, template) as url, Instance(folder, url) as made:
            yield made
    else:
        with sqlite_instance(folder) as made:
            yield made


@contextmanager
def sqlite_in_memory(uri):
    """Fill the database in memory that has this URI. It lasts until the context ends."""
    original = made_once("sqlite", _migrate) / "data" / "registry.sqlite3"
    with closing(sqlite3.connect(uri, uri=True)) as memory:
        with closing(sqlite3.connect(f"{original.as_uri()}?immutable=1", uri=True)) as source:
            source.backup(memory)
        yield
