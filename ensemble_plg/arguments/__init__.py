"""What people pass or type: its types, and the checks on it."""
