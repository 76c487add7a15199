"""From a path to text, cells or R objects."""
