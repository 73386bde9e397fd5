"""`frontier`, the default solver: an anytime search on exact timing."""
