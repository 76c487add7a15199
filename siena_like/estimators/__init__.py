"""The estimators. Each returns an `Estimate`."""
