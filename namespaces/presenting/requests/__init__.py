"""Prepare requests for display. Start at `round_context`, which builds a request's page."""
