"""Random programs, computed from the rules."""
