"""What people say to each other about a request.

`threads` and `suggestions` carry the discussion, and `quotations` finds its passages in the
template. `unchanged` says what the experts asked for and have yet to get.
"""
