"""The options of every command that reads a spreadsheet."""

import click

sheet_option = click.option("--sheet", metavar="NAME", help="The sheet to read, if several fit.")
encoding_option = click.option(
    "--encoding", metavar="NAME", help="A CSV file's code page, such as cp1250."
)
