"""What the estimates mean."""
