"""The proof log: every derivation of the search, in the VeriPB format."""
