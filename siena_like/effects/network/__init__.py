"""Effects on the choice of ties. In a definition, ego is i and the alter is j."""
