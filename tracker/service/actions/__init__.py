"""What people do: each is one transaction and one entry in the history, and shows at once."""
