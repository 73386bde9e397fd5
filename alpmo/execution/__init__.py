"""Jobs, the store that keeps their output, and the workers that run them."""
