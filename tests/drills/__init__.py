"""Faults, done for real to real servers. Each drill starts the databases that it needs."""
