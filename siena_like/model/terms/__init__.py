"""Formulas resolved against the effects and the data, for models of actors' choices."""
