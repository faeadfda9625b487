"""The pages of a name. `name_page` shows one, and `name_actions` and `upload` write names."""
