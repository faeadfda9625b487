"""What people say to each other about a request.

- `threads` adds comments and replies, and `suggestions` lets an expert propose a new wording.
- `quotations` finds a quoted passage in the template.
- `outcomes` works out whether the authors took a suggestion. `word_edits` turns the suggestion into
  whole words, and `alignment` compares the two texts. `merging` helps when several suggestions
  change the same passage.
- `unchanged` finds the changes that experts asked for and the authors have not made.
- `questions` finds the authors' questions that no expert has answered.
- `appeals` finds the appeals against a rejection that no registrar has answered.
"""
