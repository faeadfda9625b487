"""The pages of a branch's depositors, and of their harvests."""
