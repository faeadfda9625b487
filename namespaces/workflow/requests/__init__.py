"""Take a request from its draft to a decision.

A request passes through `drafts`, `submission`, `positions`, `decisions` and `publishing`, in that
order. `moves` says who may take each step and when, and `page_keys` notices an outdated page.

- `findings` collects a draft's errors and warnings, and `seen_warnings` finds the warnings that its
  author has not been shown.
- `draft_states` keeps a draft's earlier texts.
- `taken_down_text` stops a draft from repeating what a registrar has taken down.
- `readiness` says what a decision still needs.
- `next_move` and `review_queue` say who has to act next. `deadlock` notices when nobody can.
- `reminders` sends mail about overdue requests.
- `long_moves` submits or registers in a background job, when that would take long.
- `coauthors` changes a request's authors.
- `builder_choices` stores what an author has entered in the rules builder.
- `unsubmitted_edits` rescues edits that were made after the last round.
"""
