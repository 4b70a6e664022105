"""Floor 0: samples, families, quantities, the likelihood, its maximum and profile, and results."""
