"""The JSON API (docs/api.md). Pages call it too, so each action has one path."""

from webui.api import airline, drafts, everyone, messages, regulator
from webui.api.routing import blueprint

__all__ = ["airline", "blueprint", "drafts", "everyone", "messages", "regulator"]
