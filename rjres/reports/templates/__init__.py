"""The figures of S.19.01, S.17.01 and S.18.01, in the layout and codes of EIOPA's templates."""

from rjres.reports.templates.cash_flows import cash_flows_template
from rjres.reports.templates.claims import claims_templates, currency_templates
from rjres.reports.templates.provisions import provisions_template
from rjres.reports.templates.template import Template
from rjres.reports.totals import Close

__all__ = ["Template", "currency_templates", "templates"]


def templates(close: Close) -> list[Template]:
    """Only paid claims fill a template."""
    if close.run.portfolio is None or not close.paid:
        return []
    return [*claims_templates(close), provisions_template(close), cash_flows_template(close)]
