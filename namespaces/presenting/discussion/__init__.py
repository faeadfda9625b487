"""What is shown of threads. `threads` loads them, and `topics` places them under their fields."""
