"""Models, estimates and jobs to and from RSiena. Nothing here knows of `results`."""
