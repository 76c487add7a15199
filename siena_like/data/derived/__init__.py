"""Panels made from other panels, for simulations."""
