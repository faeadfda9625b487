"""Read names: `lookup` finds one, `listing` finds many, and `resolution` gives an address."""
