"""Goodness of fit: observed auxiliary statistics against those of simulations from the fit."""
