"""The actor-oriented engine. docs/saom.md describes how it works."""
