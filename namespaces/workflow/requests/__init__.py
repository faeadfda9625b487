"""A request's way from a draft to a decision.

It passes through `drafts`, `submission`, `positions`, `decisions` and `publishing`. Each step asks
`moves` whether it is allowed, and a submission also asks `findings`.
`next_move` and `review_queue` say whom a request waits for, and `deadlock` when that is nobody.
`builder_choices` keeps what an author has not yet put in the draft.
"""
