"""An auction before it is frozen: its stored plan, and the values that a mock's proxies bid."""
