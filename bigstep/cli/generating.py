"""The options of the commands that generate programs."""

from collections.abc import Callable
from typing import Any

import click


def programs(default: int) -> Callable[[Any], Any]:
    return click.option(
        "--programs",
        type=click.IntRange(1),
        default=default,
        show_default=True,
        metavar="N",
        help="How many programs to generate.",
    )


without = click.option(
    "--without",
    multiple=True,
    metavar="RULES",
    callback=lambda _context, _option, lists: [name for names in lists for name in names.split(",")],
    help="Keep these rules, such as Sub,If0T, out of the programs.",
)
