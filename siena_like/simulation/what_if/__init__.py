"""The actor-oriented process on data, or for periods, other than those of its fit."""
