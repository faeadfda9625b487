"""`make benchmark` measures every side in one run. See docs/performance.md."""
