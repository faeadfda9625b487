"""The public, read-only REST API."""
