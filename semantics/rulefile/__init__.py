"""From the text of rule files to a `Language`."""
