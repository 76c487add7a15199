"""Networks observed without gaps."""
