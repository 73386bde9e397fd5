"""Flight lists: a table of flights, as its owner saved it, made into an instance."""
