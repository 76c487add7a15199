"""Tests of hypotheses, and pooling over groups."""
