"""Effects on the choice of a behaviour. In a definition, z is the centred behaviour."""
