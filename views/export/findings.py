"""A diagnosis as HTML and as lines for a terminal. Each remedy comes with a link that tries it in the app."""

from collections.abc import Iterator, Sequence
from html import escape
from urllib.parse import urljoin

from ...solvers.engine.experiment import Experiment
from ...studies.diagnosis import Finding, Remedy
from ..links import MAX_APP_N, as_text, link_to

LOCAL_APP = "http://localhost:8501/"
"""Where `stepscope` serves the app, unless that port is taken."""


def findings_html(findings: Sequence[Finding], experiment: Experiment | None, app: str = LOCAL_APP) -> str:
    """`app` is empty inside the app. Outside it a remedy also names its arguments, as callables have no link."""
    items = []
    for finding in findings:
        remedy, offer = finding.remedy, ""
        if remedy and (link := _link(remedy, experiment, app)):
            offer = f' <a href="{escape(link)}" target="_blank">{escape(remedy.label)}</a>'
        if remedy and app:
            offer = f"{offer or ' ' + escape(remedy.label)}: <code>{escape(_call(remedy))}</code>"
        items.append(f'<li data-kind="{finding.kind}">{escape(finding.text)}{offer}</li>')
    opening = '<ul class="stepscope-findings" aria-label="Why it ended so">'
    return f"{opening}{''.join(items)}</ul>" if items else ""


def findings_lines(findings: Sequence[Finding], experiment: Experiment | None) -> Iterator[str]:
    for finding in findings:
        yield f"[{finding.kind}] {finding.text}"
        if remedy := finding.remedy:
            yield f"    {remedy.label}: {_flags(remedy)}"
            if link := _link(remedy, experiment, LOCAL_APP):
                yield f"    In the app: {link}"


def _link(remedy: Remedy, experiment: Experiment | None, app: str) -> str:
    if experiment is None or (experiment.n or 0) > MAX_APP_N or len(experiment.x0 or ()) > 100:
        return ""
    return urljoin(app, link_to(remedy.applied(experiment)))


def _call(remedy: Remedy) -> str:
    given = [f"x0={list(remedy.x0)}"] if remedy.x0 else []
    given += [f"{name}={value!r}" for name, value in remedy.options.items()]
    return f'ss.solve("{remedy.solver}", …)' if remedy.solver else f"ss.solve(…, {', '.join(given)})"


def _flags(remedy: Remedy) -> str:
    flags = [f"stepscope run {remedy.solver} ..."] if remedy.solver else []
    flags += ["--x0=" + ",".join(map(as_text, remedy.x0))] if remedy.x0 else []
    return " ".join(flags + [f"--set {name}={as_text(value)}" for name, value in remedy.options.items()])
