"""Derivations: building, checking, reading, writing and drawing them."""
