import click

from bigstep import running
from bigstep.cli import options
from bigstep.cli.console import Output, for_each, json_line, wants_ascii
from bigstep.results import result_of
from semantics.errors import BigstepError
from semantics.language import Language
from semantics.limits import collector_paused
from semantics.notation.printer import Printer
from semantics.rulefile.loading import load_language
from semantics.terms import Term


@click.command("run", cls=options.WithInputs)
@options.inputs("PROGRAM...", "program")
@options.language
@click.option(
    "--interpreter",
    type=click.Choice(running.CHOICES),
    metavar="NAME",
    help="What evaluates the program: see above.  [default: store-passing, or rules for a language that it does "
    "not know]",
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["value", "store", "answer", "plai"]),
    default="value",
    show_default=True,
    help="How to print the result: see above.",
)
@options.together(options.syntax, options.start, options.as_json, options.output, options.ascii, options.limit_options)
def command(
    inputs: list[options.Input],
    language_name: str,
    interpreter: str | None,
    format_name: str,
    syntax: str | None,
    env: str | None,
    store: str | None,
    as_json: bool,
    output_path: str | None,
) -> int:
    """Evaluate programs.

    \b
    Examples:
      bigstep run -e '{with {b {newbox 7}} {seqn {setbox b 10} {openbox b}}}'
      bigstep run -e 'x := !x + 1' --env '[x -> @1]' --store '[@1 -> 5]' --format store
      bigstep run -l bfae+cells -e '{with {a 7} a}' --format plai
      bigstep run -l mfae+cbr --interpreter host-boxes --json first.txt second.txt

    \b
    Interpreters:
      store-passing   the store is a map, and a new address is one past the highest
      shadowing       the store is a list, in which an update masks the old cell
      function-store  the store is a function, and addresses count from 0
      host-boxes      no store: boxes are Python objects, shown by labels such as @1
      rules           build the derivation; this works for any rule file

    \b
    Formats:
      value   just the value
      store   the value and the final store
      answer  an integer, box, function, record or `error: ...`, as `bigstep test` reads
      plai    (v*s (numV 7) (aSto ...)), by shadowing unless another interpreter is named
    """
    if as_json and format_name in ("answer", "plai"):
        raise click.UsageError(f"--json and --format {format_name} are two ways to print the result; choose one")
    if format_name == "store" and interpreter == "host-boxes":
        raise click.UsageError(
            "host-boxes has no store to print; leave out --format store, or choose another interpreter"
        )
    output = Output(output_path, [*map(str, inputs), language_name])
    loaded = options.once(lambda: load_language(language_name))

    def lines(item: options.Input) -> list[str]:
        language = loaded()
        goal = item.goal(language, syntax, env, store)
        if format_name == "plai":
            return [running.plai_text(language, goal, interpreter)]
        value, final = running.outcome(language, goal, interpreter)
        printer = language.printer(syntax if syntax in language.syntaxes else "paper", ascii=wants_ascii(), braces=True)
        if as_json:
            return [json_line({"input": str(item), "status": "value", **_fields(language, printer, value, final)})]
        if format_name == "store":
            return _with_store(language, printer, value, final)
        if format_name == "answer" and language.kind(value) in ("box", "function", "record"):
            return [language.kind(value)]
        return [str(result_of(language, printer, value, final if final is value else None))]

    def one(item: options.Input) -> int:
        try:
            output.write(lines(item))
        except BigstepError as error:
            if format_name == "answer":
                output.print("error: " + error.message.partition("\n")[0].removeprefix("stuck: "))
            raise
        return 0

    with collector_paused():
        return for_each(inputs, one, output, as_json)


def _fields(language: Language, printer: Printer, value: Term, store: Term | None) -> dict[str, object]:
    result = result_of(language, printer, value, store)
    fields: dict[str, object] = {"kind": result.kind, "value": result.value}
    if store is not None:
        fields["store"] = result.store
    if result.where:
        fields["where"] = result.where
    return fields


def _with_store(language: Language, printer: Printer, value: Term, store: Term | None) -> list[str]:
    result = result_of(language, printer, value, store)
    arrow, empty = ("->", "[]") if printer.ascii else ("↦", "∅")
    cells = ", ".join(f"{address} {arrow} {content}" for address, content in result.store.items())
    return [
        f"value: {result.value}",
        *([] if store is None else [f"store: [{cells}]" if cells else f"store: {empty}"]),
        *(f"  where {name} = {text}" for name, text in result.where.items()),
    ]
