"""The papers' other auctions, and payment rules side by side. No real sale runs them."""
