"""The ascending proxy auction and its limit."""
