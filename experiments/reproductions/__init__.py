"""The experiments of four papers, repeated with alpmo."""
