"""What a language is: terms, rules, rule files and notation."""
