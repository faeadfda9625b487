"""Open branches, and look after them.

`delegation` opens one or hands it over, and `requests` asks for one. `upkeep` changes its
settings, and `confirmations` asks each year whether it is still maintained.
"""
