"""Give people their posts, roles and API tokens, and take those away again.

A post is what an invitation offers, such as maintainer, co-author or expert.

- `invitations` offers a post by e-mail, and fills it when the person accepts.
- `branches` opens a branch or hands one over, and invites its maintainers.
- `appointments` has what registrars do to accounts, and `standards_bodies` records those bodies.
- `tokens` makes and checks API tokens.
- `closing_accounts` ends all of a person's posts, and erases their private data.
"""
