"""What every form of the site has in common, admin's and allauth's included.

`sent_once` answers a second send with the outcome of the first, which it keeps in `models`.
`stale` notices what has changed since a form was opened. `unsent` keeps a form whose sign-in has
ended, and `renderer` lays them all out.
"""
