"""What every form of the site has in common, admin's and allauth's included.

- `sent_once` answers a form that is sent twice with the first reply, which it keeps in `models`.
- `stale` stops a form from overwriting what has changed since the form was opened.
- `unsent` keeps what was typed if the person's session has ended meanwhile.
- `renderer` names the templates that lay forms out.
"""
