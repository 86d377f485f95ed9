from typing import Any

import click
from attrs import evolve

from bigstep.cli import check, options
from bigstep.cli.console import complain, for_each, json_line, plain
from bigstep.cli.drawing import Drawing, style_options
from bigstep.derivations import Verdict, verdict_of
from bigstep.inputs import goal_of
from proofs.checking import Checked, Finding, check_source
from semantics.limits import collector_paused
from semantics.rulefile.loading import load_language
from semantics.sources import from_text

_MOST_SHOWN = 100


@click.command("render", cls=options.WithInputs)
@options.inputs("FILE...", "derivation")
@options.together(options.language, style_options)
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
    **style: Any,
) -> int:
    """Draw a derivation, right or wrong, with its mistakes marked. The exit status is that of check.

    \b
    Examples:
      bigstep render q1.drv
      bigstep render q1.drv --goal '!(ref 1)' -o q1.html
      bigstep render -l copl-evalml3 answer.drv -o answer.pdf
    """
    if goal is None and (env is not None or store is not None):
        raise click.UsageError("--env and --store say where the goal starts from, so they need --goal")
    drawing = Drawing.of(inputs, language_name, syntax=syntax, as_json=as_json, **style)
    loaded = options.once(lambda: load_language(language_name))
    wanted = options.once(
        lambda: None if goal is None else goal_of(loaded(), from_text(goal, "--goal"), syntax, env, store)
    )

    def one(item: options.Input) -> int:
        language, target = loaded(), wanted()
        checked = check_source(language, item.read(tidy=False), target, hints=hint)
        verdict = verdict_of(language, checked)
        if not as_json:
            _report(item, verdict)
        if checked.root or drawing.format == "html":
            drawing.draw(language, _in_ascii(checked) if drawing.style.ascii else checked, item)
        if as_json:
            drawing.output.write([json_line({"input": str(item), **_fields(verdict, checked)})])
        return check.EXIT_CODES[verdict.status]

    with collector_paused():
        return for_each(inputs, one, drawing.output, as_json, {"steps": 0, "errors": []})


def _report(item: options.Input, verdict: Verdict) -> None:
    messages = verdict.errors + verdict.holes
    for message in messages[:_MOST_SHOWN]:
        complain(f"{message}\n")
    if len(messages) > _MOST_SHOWN:
        complain(f"... and {len(messages) - _MOST_SHOWN} more; --json lists them all")
    if not verdict:
        complain(f"{item}: {verdict.summary()}")


def _fields(verdict: Verdict, checked: Checked) -> dict[str, object]:
    errors, holes = (list(map(check._fields, messages)) for messages in (verdict.errors, verdict.holes))
    said = {"message": checked.syntax_errors[0].message} if checked.syntax_errors else {}
    return {"status": verdict.status, "steps": verdict.steps, "errors": errors, "holes": holes, **said}


def _in_ascii(checked: Checked) -> Checked:
    def spelt(findings: list[Finding]) -> list[Finding]:
        return [evolve(finding, message=plain(finding.message)) for finding in findings]

    return evolve(
        checked,
        syntax_errors=spelt(checked.syntax_errors),
        mistakes=spelt(checked.mistakes),
        holes=spelt(checked.holes),
    )
