"""Effects bound to their data and their machine code."""
