"""What RSiena does with a fit, by way of the fit's own methods."""
