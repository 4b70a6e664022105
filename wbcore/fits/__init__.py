"""Floor 2: fitted models, which pick a method for each question and return its result."""
