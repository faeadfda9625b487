"""Real parts on loopback, for tests, drills and benchmarks."""
