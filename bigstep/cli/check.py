import click

from bigstep.cli import options
from bigstep.cli.console import Output, complain, for_each, json_line
from bigstep.derivations import Message, verdict_of
from bigstep.inputs import goal_of
from proofs.checking import check_source
from semantics.rulefile.loading import load_language
from semantics.sources import from_text

EXIT_CODES = {"valid": 0, "invalid": 1, "incomplete": 1, "unreadable": 2}
_MOST_SHOWN = 100


@click.command("check", cls=options.WithInputs)
@options.inputs("FILE...", "derivation")
@options.language
@click.option("--goal", metavar="TEXT", help="The program, or judgment, that the derivation must be about.")
@click.option("--hint", is_flag=True, help="At each hole, say which rule applies and what its premises ask.")
@options.together(options.syntax, options.start, options.as_json, options.output, options.ascii, options.limit_options)
def command(
    inputs: list[options.Input],
    language_name: str,
    goal: str | None,
    hint: bool,
    syntax: str | None,
    env: str | None,
    store: str | None,
    as_json: bool,
    output_path: str | None,
) -> int:
    """Check derivations, and explain each wrong step.

    \b
    Examples:
      bigstep check q1.drv
      bigstep check q1.drv --goal '!(ref 1)' --hint
      bigstep check -l copl-evalml3 --json *.drv
    """
    if goal is None and (env is not None or store is not None):
        raise click.UsageError("--env and --store say where the goal starts from, so they need --goal")
    output = Output(output_path, [*map(str, inputs), language_name])
    loaded = options.once(lambda: load_language(language_name))
    wanted = options.once(
        lambda: None if goal is None else goal_of(loaded(), from_text(goal, "--goal"), syntax, env, store)
    )

    def check(item: options.Input) -> int:
        language, target = loaded(), wanted()
        checked = check_source(language, item.read(tidy=False), target, hints=hint)
        verdict = verdict_of(language, checked)
        if as_json:
            fields = {"input": str(item), "status": verdict.status, "steps": verdict.steps}
            lists = {"errors": list(map(_fields, verdict.errors)), "holes": list(map(_fields, verdict.holes))}
            said = {"message": checked.syntax_errors[0].message} if checked.syntax_errors else {}
            output.write([json_line(fields | lists | said)])
            return EXIT_CODES[verdict.status]
        messages = verdict.errors + verdict.holes
        for message in messages[:_MOST_SHOWN]:
            complain(f"{message}\n")
        if len(messages) > _MOST_SHOWN:
            complain(f"... and {len(messages) - _MOST_SHOWN} more; --json lists them all")
        output.print(f"{item}: {verdict.summary()}")
        if verdict and checked.root:
            output.print(f"  {language.printer().brief(checked.root.judgment, 150)}")
        return EXIT_CODES[verdict.status]

    return for_each(inputs, check, output, as_json, {"steps": 0, "errors": []})


def _fields(message: Message) -> dict[str, object]:
    return {
        "line": message.line,
        "column": message.column,
        "rule": message.rule,
        "message": message.message,
        "misconception": message._finding.misconception,
        "follows": message._finding.follows,
    }
