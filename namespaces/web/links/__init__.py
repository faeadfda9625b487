"""The pages on which maintainers find and mend dead URLs, and see a branch's statistics."""
