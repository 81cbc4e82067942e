"""The LP format."""
