"""A declarative scheduler."""
