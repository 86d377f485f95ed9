import click

from bigstep.cli import options, verdicts
from bigstep.cli.console import Output, for_each, json_line
from bigstep.derivations import verdict_of
from semantics.limits import collector_paused
from semantics.phrases import cited


@click.command("check", cls=options.WithInputs)
@options.inputs("FILE...", "derivation")
@options.language
@verdicts.checking_options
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
    check = verdicts.checker(language_name, goal, hint, syntax, env, store)
    output = Output(output_path, [*map(str, inputs), language_name])

    def one(item: options.Input) -> int:
        language, checked = check(item)
        verdict = verdict_of(language, checked)
        if as_json:
            output.write([json_line(verdicts.fields(item, verdict, checked))])
        else:
            verdicts.explain(verdict)
            output.print(f"{item}: {verdict.summary()}")
            if verdict and checked.root:
                output.print(f"  {language.printer().brief(checked.root.judgment, 150)}")
                if checked.titles:
                    output.print(f"  passed over as a title: {cited(checked.titles)}")
        return verdicts.EXIT_CODES[verdict.status]

    with collector_paused():
        return for_each(inputs, one, output, as_json, verdicts.UNCHECKED)
