"""What people say to each other about a request.

`threads` and `suggestions` carry the discussion, and `quotations` finds its passages in the
template. `outcomes` says what became of a suggestion, and `merging` allows for others near it.
`unchanged` says what the experts have yet to get, and `questions` what the authors have yet
to hear. `appeals` finds the comments on a rejection that await a registrar.
"""
