"""The planned dates in the form in which an ERP system can take them back."""

import pandas as pd

from workshop_sim.report.data.labels import labels_of, origins_of
from workshop_sim.scenario.dates import USUAL_DATE_FORM
from workshop_sim.scenario.model import Scenario


def erp_dates_table(
    scenario: Scenario, schedule: pd.DataFrame, products: pd.Series
) -> pd.DataFrame:
    """Rows follow the sequence of the listed orders. products: each order's product."""
    places = {order.id: place for place, order in enumerate(scenario.orders)}
    work = schedule.sort_values("start", kind="stable")
    work = work.sort_values("order", key=lambda names: names.map(places), kind="stable")
    origins = origins_of(scenario, zip(work["order"].map(products), work["operation"], strict=True))
    steps = labels_of(scenario, origins, "step")
    form = scenario.reading.date_form or USUAL_DATE_FORM
    columns = {
        "order": work["order"].tolist(),
        "part": [each.product for each in origins],
        "step": [step or each.operation for step, each in zip(steps, origins, strict=True)],
        "machine": work["machine"].tolist(),
        "start": work["start_date"].dt.round("min").dt.strftime(form).tolist(),
        "end": work["end_date"].dt.round("min").dt.strftime(form).tolist(),
    }
    return pd.DataFrame(columns, dtype="str")
