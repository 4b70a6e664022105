"""Floor 3: simulation studies, tests of fit and test plans."""
