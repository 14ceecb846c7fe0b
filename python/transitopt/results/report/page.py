"""Putting the report together from its templates, tables and charts."""

from itertools import groupby
from pathlib import Path

import jinja2
import numpy as np
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from transitopt._util.files import replacing
from transitopt._util.version import VERSION
from transitopt.model.facade import problem_of
from transitopt.network.parts import Network
from transitopt.results import losers
from transitopt.results.changes import SAME_SHARE, list_changes
from transitopt.results.equity import flag_text
from transitopt.results.metrics import share, written
from transitopt.results.report import charts, maps
from transitopt.results.report import report_tables as tables
from transitopt.results.report.areas import area_days, area_map_data
from transitopt.results.run_record import Run
from transitopt.results.soundness.count_errors import STAGE_LABELS
from transitopt.results.stress.outcomes import Stress


def write_report(path: Path, run: Run, stress: Stress | None = None) -> None:
    network, comparison, plan = problem_of(run.model).network, run.answer, run.answer_figures
    patterns = tables.patterns(run)
    changes = list_changes(network, run.answer_x)
    cases_held = stress.cases_held if stress else []
    firm = [c for c in changes if stress and cases_held[c.entry] == len(stress.cases)]
    zones = tables.zones_by_day(network, comparison)
    modes = tables.modes(network, patterns)
    budget = tables.budget(network, run.answer_x, modes)
    areas = area_days(network, comparison)
    template = _environment(network).get_template("report.html")
    page = template.render(
        run=run,
        network=network,
        limits=problem_of(run.model).limits,
        plan=plan,
        searched_x=np.array(run.search.x),
        clockface=run.clockface_figures,
        budget=budget,
        summaries=tables.summaries(run),
        patterns=patterns,
        modes=modes,
        areas=areas,
        totals=tables.totals(network, comparison, zones),
        hardest_hit=tables.hardest_hit(network, zones),
        groups=comparison.groups.to_dict("records"),
        settings=tables.settings(network),
        thresholds=losers,
        same_share=SAME_SHARE,
        changes={kind: list(rows) for kind, rows in groupby(changes, lambda c: c.kind)},
        stress=stress,
        cases_held=cases_held,
        firm=sorted(firm, key=lambda change: -abs(change.dollars)),
        assessment=run.assessment,
        stage_labels=STAGE_LABELS,
        version=VERSION,
        plotly=Markup(get_plotlyjs()),
        data={
            "maps": maps.map_data(network, comparison, patterns, zones),
            "areas": area_map_data(network, areas),
            "budget": charts.budget_data(network, budget),
            "counts": run.assessment.counts and charts.counts_data(run.assessment.counts),
            "progress": charts.progress_data(run.history, plan["baseline_served"]),
        },
    )
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _environment(network: Network) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals.update(share=share, flag_text=flag_text, zip=zip)
    environment.globals["has_streets"] = bool(network.basemap and network.basemap.streets)
    environment.filters.update(
        number=lambda value, digits=0: written(f"{{:z,.{digits}f}}", value),
        dollars=lambda value, digits=0: network.money(value, digits),
        change=lambda value: written("{:+z,.1%}", value),
        percent=lambda value, digits=1: written(f"{{:z,.{digits}%}}", value),
        headway=tables.headway_text,
        clock=lambda minutes: "{:02}:{:02}".format(*divmod(round(minutes), 60)),
    )
    return environment
