"""Reading and printing terms in the notation that a rule file declares."""
