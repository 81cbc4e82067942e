"""Numbers that were floats: what each stands for, and the model as it was meant."""
