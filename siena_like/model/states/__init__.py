"""Formulas resolved for models of the transitions of ties."""
