"""The statistics of the method of moments."""
