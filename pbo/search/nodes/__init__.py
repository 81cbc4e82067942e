"""The open nodes that the complete searches share, and what branching has taught them."""
