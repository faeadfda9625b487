"""The pages of names. `name_page` shows one, and `name_actions` writes one."""
