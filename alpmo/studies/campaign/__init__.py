"""Campaigns: every algorithm on every instance, once for each seed."""
