"""Drives the built programs as a user would."""
