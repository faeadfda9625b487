"""The pages that need no account: search, checks, the resolver, feeds and the guide."""
