"""Sequences of ministeps that lead from one wave to the next, drawn given both."""
