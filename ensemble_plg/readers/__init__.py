"""Outlines from the files that people have. Each reader gives traces, and `files` makes outlines of them."""
