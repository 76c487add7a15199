"""The dyads of a panel with their change statistics: visited, counted or sampled."""

from siena_like.model.design.frame import design

__all__ = ["design"]
