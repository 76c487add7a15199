"""Planning a study: power, bias and coverage, by simulating and fitting again."""
