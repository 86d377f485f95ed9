"""Wrong variants of a language, and the programs that expose them."""
