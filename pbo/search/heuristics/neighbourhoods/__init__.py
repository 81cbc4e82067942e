"""Large neighbourhood search, and each kind of neighbourhood."""
