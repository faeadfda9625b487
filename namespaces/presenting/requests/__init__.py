"""What is shown of a request. `round_context` gathers its page from the other modules."""
