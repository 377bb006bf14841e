"""The renderer's own process: it imports what it will need, and then waits for its task."""

import atexit
import gc
import json
import os
import sys
from functools import cache
from importlib import import_module

import pybtex.plugin


def serve(modules: list[str]) -> None:
    """Run Jupyter Book with the folder and the arguments that arrive on standard input."""
    # Sphinx keeps millions of small objects, which Python's collector would visit again and again.
    # That took a third of the time. Without it, the whole book needs under 2 GB.
    gc.disable()
    atexit.register(gc.freeze)
    # Otherwise each citation searches every installed package for the same plug-in.
    pybtex.plugin.find_plugin = cache(pybtex.plugin.find_plugin)
    from jupyter_book.cli.main import main  # Only now, since it too is faster with no collector.

    for name in ["jupyter_book.sphinx", *modules]:
        import_module(name)
    if task := sys.stdin.read():
        folder, arguments = json.loads(task)
        os.chdir(folder)
        main(arguments, prog_name="jupyter-book")


if __name__ == "__main__":
    serve(sys.argv[1:])
