"""What could have happened at each event of a history."""
