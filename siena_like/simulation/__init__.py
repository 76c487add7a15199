"""The actor-oriented engine and the tie-transition engine."""
