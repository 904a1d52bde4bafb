"""Jobs for a worker process to run in tests."""

import os
import time


def die_once(request, book, options):
    if options.checkpoint.exists():
        return options.checkpoint.read_text()
    options.checkpoint.write_text("half done")
    os._exit(1)


def wait_for_ever(request, book, options):
    options.progress(str(os.getpid()))
    time.sleep(600)


def crash(request, book, options):
    raise ValueError(request)


def clear_only_to_a_gap(rule, book, options):
    if options.exact:
        options.progress("exact")
        time.sleep(600)
    from webui.background.clearings import clear_auction

    return clear_auction(rule, book, options)
