from pathlib import Path

import click

from bigstep.cli import options
from bigstep.cli.console import Output, for_each, wants_ascii
from bigstep.results import result_of
from proofs.builder import derive
from semantics.limits import collector_paused
from semantics.rulefile.loading import load_language


@click.command("derive", cls=options.WithInputs)
@options.inputs("PROGRAM...", "program")
@options.language
@click.option("--format", "format_name", type=click.Choice(["text", "outline", "json", "summary"]))
@options.together(options.syntax, options.start, options.as_json, options.output, options.ascii, options.limit_options)
def command(
    inputs: list[options.Input],
    language_name: str,
    format_name: str | None,
    syntax: str | None,
    env: str | None,
    store: str | None,
    as_json: bool,
    output_path: str | None,
) -> int:
    """Build a program's derivation, have the kernel check it, and print it.

    \b
    Examples:
      bigstep derive -e '{with {b {newbox 7}} {openbox b}}'
      bigstep derive -l mfae+cbr program.txt -o program.drv
      bigstep derive -l copl-nat -e 'S(Z) plus S(Z) is ?'
    """
    if output_path and len(inputs) > 1 and not as_json:
        raise click.UsageError("a file holds one derivation; with -o, give one program")
    output = Output(output_path, [*map(str, inputs), language_name])
    loaded = options.once(lambda: load_language(language_name))
    chosen = format_name or ("json" if Path(output_path or "").suffix == ".json" else "text")

    def one(item: options.Input) -> int:
        from proofs.json_writer import write_json
        from proofs.text_writer import write_text

        language = loaded()
        root, steps = derive(language, item.goal(language, syntax, env, store))
        printer = language.printer(syntax if syntax in language.syntaxes else "paper", ascii=wants_ascii(), braces=True)
        value, final = language.results(root.form, root.terms)
        if as_json:
            result = result_of(language, printer, value, final)
            fields = {
                "input": str(item),
                "status": "value",
                "kind": result.kind,
                "value": result.value,
                "store": result.store,
            }
            output.write(["".join(write_json(language, root, {**fields, "steps": steps}))])
        elif chosen == "summary":
            result = result_of(language, printer, value, None)
            output.write([f"steps: {steps}", f"kind: {result.kind}", f"value: {result}"])
        elif chosen == "json":
            output.write(write_json(language, root))
        else:
            output.write(write_text(language, root, printer, outline=chosen == "outline"))
        return 0

    with collector_paused():
        return for_each(inputs, one, output, as_json)
