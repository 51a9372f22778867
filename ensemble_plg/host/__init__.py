"""The computer that the work runs on: its system, its disks and its memory."""
