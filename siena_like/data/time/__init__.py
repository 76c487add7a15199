"""Dates, clocks and the order of waves."""
