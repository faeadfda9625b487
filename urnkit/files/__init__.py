"""Helpers for reading files: `encodings` detects an encoding, and `package_data` reads our own."""
