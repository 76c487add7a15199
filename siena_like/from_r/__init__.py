"""The R package `sienalike`, and the Python process that fits its models."""
