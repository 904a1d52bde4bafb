"""Whole auctions played by proxies: any book's true values, and the published example."""
