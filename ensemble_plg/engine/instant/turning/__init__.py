"""The rotating rule: the angle at which a seed grows largest. Start at `search.py`."""
