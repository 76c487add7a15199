"""The tie-transition process with covariates that follow every change, by simulated moments."""
