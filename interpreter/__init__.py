"""Hand-written interpreters that never look at a rule."""
