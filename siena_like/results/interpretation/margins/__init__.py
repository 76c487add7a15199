"""Marginal effects: how a statistic moves the probabilities in a ministep, on average."""
