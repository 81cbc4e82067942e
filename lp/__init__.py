"""The LP relaxation in HiGHS, and exact certificates from its duals."""
