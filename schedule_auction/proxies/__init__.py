"""Automatic bidders."""
