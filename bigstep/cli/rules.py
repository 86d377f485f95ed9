import click

from bigstep.cli import options
from bigstep.cli.console import Output, json_line, wants_ascii
from semantics.rulefile import catalogue
from semantics.rulefile.loading import load_language
from semantics.rulefile.writing import rule_lines, write_language


@click.command("rules")
@click.option("-l", "--language", "language_name", metavar="NAME", help="Print this language's rules.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["text", "source"]),
    help="source: one self-contained rule file.",
)
@options.together(options.as_json, options.output, options.ascii, options.limit_options)
def command(language_name: str | None, format_name: str | None, as_json: bool, output_path: str | None) -> int:
    """List the languages, or print the rules of one.

    \b
    Examples:
      bigstep rules
      bigstep rules -l mfae+cbr
      bigstep rules -l bfae --format source -o mine.rules
    """
    output = Output(output_path, [language_name or ""])
    if language_name is None and format_name is None:
        output.write(_catalogue(as_json))
    else:
        language = load_language(language_name or "bfae")
        show = language.printer(ascii=wants_ascii()).show
        if as_json:
            rules = [
                {"name": r.name, "premises": list(map(show, r.premises)), "conclusion": show(r.conclusion)}
                for r in language.rules
            ]
            output.write([json_line({"language": language.name, "rules": rules})])
        elif format_name == "source" or (format_name is None and (output_path or "").endswith(".rules")):
            output.write(write_language(language, ascii=wants_ascii()).splitlines())
        else:
            output.write(
                [line for rule in language.rules for line in [*rule_lines(language, rule, ascii=wants_ascii()), ""]][
                    :-1
                ]
            )
    output.close()
    return 0


def _catalogue(as_json: bool) -> list[str]:
    described = {name: catalogue.shipped(name).description for name in catalogue.names()}
    if as_json:
        return [
            json_line({"name": n, "extension": catalogue.is_extension(n), "description": d})
            for n, d in described.items()
        ]
    lines = []
    for heading, extensions in (
        ("Languages:", False),
        ("\nExtensions, added with + as in bfae+mul+if0:", True),
    ):
        lines += [
            heading,
            *(f"  {n:17}{d}" for n, d in described.items() if catalogue.is_extension(n) == extensions),
        ]
    return lines
