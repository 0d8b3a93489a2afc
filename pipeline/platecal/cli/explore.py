"""`platecal explore`."""

from pathlib import Path
from typing import Annotated

import typer

from platecal.cli.rate import check_output


def command(
    html: Annotated[Path, typer.Option(help="The page to write.")],
    correlations: Annotated[
        list[str] | None,
        typer.Argument(help="Atlases of yours to choose from, and entries to draw beside them."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the page.")] = False,
) -> None:
    """Write the atlas as one interactive page, which needs no network.

    \b
    Example:
      platecal explore --html atlas.html
    """
    from platecal.inputs.files import write_atomic
    from platecal.report.explorer.page import explorer_html

    check_output(html, (".html", ".htm"), force)
    write_atomic(html, explorer_html(correlations or ()), overwrite=force)
    print(f"Saved {html}; open it in a browser")
