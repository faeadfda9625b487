"""URN namespaces: their syntax, their registrations and the process that makes them."""
