"""Terms and data to parameters, kernels and observed statistics."""
