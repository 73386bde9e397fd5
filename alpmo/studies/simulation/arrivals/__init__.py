"""Rolling-horizon arrivals under wind."""
