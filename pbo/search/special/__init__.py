"""Complete methods for programs of a special structure."""
