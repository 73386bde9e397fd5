"""Speed and quality, measured beside peers and reference values."""
