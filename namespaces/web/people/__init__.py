"""The pages about a person: their account, invitations, co-authors, tokens and own page."""
