"""A continuous behaviour, which follows a stochastic differential equation between ministeps."""
