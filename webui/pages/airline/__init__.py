"""An airline's pages. They bid through the API, and draw only what the airline's view holds."""

from webui.pages.airline import bidding, messages, reading, sheets
from webui.pages.airline.frame import blueprint

__all__ = ["bidding", "blueprint", "messages", "reading", "sheets"]
