"""Give people posts and tokens, and end them.

`invitations` offers a post, which counts once it is accepted, and `branches` offers new branches
in that way. `appointments` fills the posts that belong to no namespace or request.
`closing_accounts` ends them all.
"""
