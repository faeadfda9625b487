"""Real registry data, which lies outside the repository."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CORPUS = Path(os.environ.get("URN_CORPUS") or ROOT.parent / "shared" / "corpus").resolve()

NO_CORPUS = "the corpus of real registry data is absent: set URN_CORPUS"
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason=NO_CORPUS)
