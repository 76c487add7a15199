"""From tables and listings to networks, attributes and histories."""
