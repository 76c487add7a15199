"""Multiple imputation of the dependent variables, from an actor-oriented fit."""
