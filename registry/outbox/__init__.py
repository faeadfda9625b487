"""Mail is written here in the transaction that causes it, and delivered afterwards."""
