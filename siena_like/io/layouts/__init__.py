"""The ways in which a file can list ties."""
