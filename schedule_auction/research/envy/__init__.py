"""Envy quotes and the iterated core-selecting auction (Othman and Sandholm 2010)."""
