"""A sweep's means against one key, or as a heat map over two."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from workshop_sim.core.errors import InputError, suggest
from workshop_sim.report.views.drawing import INK, shortened, style
from workshop_sim.report.views.headings import heading
from workshop_sim.report.views.panels import UsersAxes, figure_of, panels, series_look
from workshop_sim.report.views.wording import number

MOST_PANELS = 12
WIDEST_LABELS, WIDEST_LEGEND = 50, 100  # characters side by side
MOST_NUMBERED_CELLS = 100


class Means(NamedTuple):
    table: pd.DataFrame  # a row a setting: its keys, then mean, low and high
    keys: list[str]
    label: str
    unit: str
    are_differences: bool = False  # from the best setting, paired by replication

    def axis_label(self, key: str) -> str:
        return heading(key, self.unit)

    def case(self, keys: list[str], values: Sequence[Any]) -> str:
        pairs = zip(keys, values, strict=True)
        return "\n".join(shortened(f"{self.axis_label(key)}: {value}", 44) for key, value in pairs)


def sweep_chart(
    means: Means,
    against: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    ax: UsersAxes = None,
) -> Figure:
    """The keys that are not on an axis give a line, or a panel, for each of their values."""
    table = chosen(means, where or {})
    varied = [key for key in means.keys if table[key].nunique() > 1]
    across = _across(means.keys, varied, against)
    rest = [key for key in varied if key not in across]
    lines = rest.pop(0) if rest and len(across) == 1 else None
    cases = list(table.groupby(rest, sort=False)) if rest else [((), table)]
    shown = cases[:MOST_PANELS] if ax is None else cases
    with style():
        all_axes = panels(
            ax, len(shown), f"Pick a case of {', '.join(rest)} with where=." * bool(rest)
        )
        for axes, (values, rows) in zip(all_axes, shown, strict=True):
            if len(across) == 2:
                scale = Normalize(table["mean"].min(), table["mean"].max())
                _draw_heat_map(axes, means._replace(table=rows), across, scale)
            else:
                _draw_lines(axes, means._replace(table=rows), across[0], lines)
            axes.set_title(means.case(rest, values), parse_math=False)
        figure = figure_of(all_axes[0])
        if lines:
            legend: dict[str, Any] = {"title": means.axis_label(lines), "handlelength": 3}
            handles = all_axes[0].get_legend_handles_labels()
            if ax is None:
                figure.legend(
                    *handles, loc="outside lower center", ncols=legend_columns(handles[1]), **legend
                )
            else:
                all_axes[0].legend(*handles, **legend)
        if ax is None:
            more = first_of(len(cases))
            title = (
                "Differences from the best, paired by replication"
                if means.are_differences
                else "Means"
            )
            title += ", with 95% confidence intervals" * (len(across) == 1)
            figure.suptitle(title + more, x=0.01, ha="left")
    return figure


def first_of(cases: int) -> str:
    """What a title must add if there are more cases than panels."""
    return f" (the first {MOST_PANELS} of {cases} cases)" * (cases > MOST_PANELS)


def legend_columns(labels: list[str]) -> int:
    return min(WIDEST_LEGEND // (max(map(len, labels), default=0) + 10), 5)


def _require_key(name: str, key: str, keys: list[str]) -> None:
    if key not in keys:
        raise InputError(f"{name}: the sweep does not vary {key}. {suggest(key, keys)}")


def chosen(means: Means, where: Mapping[str, Any]) -> pd.DataFrame:
    table = means.table
    for key, value in where.items():
        _require_key("where", key, means.keys)
        if not (is_chosen := table[key] == value).any():
            known = ", ".join(map(str, table[key].unique()))
            raise InputError(f"where: no setting has {key} = {value}. Choose from {known}.")
        table = table[is_chosen]
    return table


def _across(keys: list[str], varied: list[str], against: str | Sequence[str] | None) -> list[str]:
    if against is None:
        return [next((key for key in varied if key != "policy"), "policy")]
    across = [against] if isinstance(against, str) else list(against)
    if len(across) not in (1, 2) or len(set(across)) < len(across):
        raise InputError("against: give one key, or two different ones for a heat map.")
    for key in across:
        _require_key("against", key, keys)
    return across


def _values_of(column: pd.Series) -> list[Any]:
    values = list(dict.fromkeys(column))
    return sorted(values) if column.dtype.kind in "if" else values


def _name(value: Any) -> str:
    value = "none" if value == "null" else value  # a key that is left unset
    return f"{value:g}" if isinstance(value, float) else shortened(str(value), 22)


def _draw_lines(axes: Axes, means: Means, across: str, lines: str | None) -> None:
    table, names = means.table, _values_of(means.table[across])
    series = list(table.groupby(lines, sort=False)) if lines else [("", table)]
    is_numeric = (
        table[across].dtype.kind in "if" and not means.are_differences
    )  # bands would overlap
    for index, (value, rows) in enumerate(series):
        # The space keeps a name that begins with an underscore in the legend.
        look: dict[str, Any] = series_look(index) | {"label": f" {_name(value)}"}
        if is_numeric:
            rows = rows.sort_values(across)
            axes.plot(rows[across], rows["mean"], **look)
            band: dict[str, Any] = {
                "edgecolor": look["color"],
                "linestyle": look["linestyle"],
                "linewidth": 0.5,
            }
            axes.fill_between(
                rows[across], rows["low"], rows["high"], facecolor=(look["color"], 0.1), **band
            )
        else:
            aside = 0.4 * ((index + 0.5) / len(series) - 0.5)
            x = rows[across].map(names.index).astype(float) + aside
            reach = rows[["low", "high"]].sub(rows["mean"], axis=0).abs().fillna(0).T
            look["linestyle"] = ""
            axes.errorbar(x, rows["mean"], reach, capsize=3, **look)
    if not is_numeric:
        axes.set_xticks(range(len(names)), map(_name, names), parse_math=False)
        axes.set_xlim(-0.5, len(names) - 0.5)
        if len(names) * max(len(_name(each)) for each in names) > WIDEST_LABELS:
            axes.set_xticklabels(map(_name, names), rotation=40, ha="right", rotation_mode="anchor")
    axes.set(xlabel=means.axis_label(across), ylabel=means.label)
    if means.are_differences:
        axes.axhline(0, color=INK, linewidth=0.8, zorder=1)
    elif not (table["mean"] < 0).any():  # a wide interval must not suggest that it can be negative
        axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    axes.grid(axis="y")


def _draw_heat_map(axes: Axes, means: Means, across: list[str], scale: Normalize) -> None:
    x, y = across
    columns, rows = _values_of(means.table[x]), _values_of(means.table[y])
    cells = np.full((len(rows), len(columns)), np.nan)
    for column, row, mean in means.table[[x, y, "mean"]].itertuples(index=False):
        cells[rows.index(row), columns.index(column)] = mean
    # Cividis grows evenly in lightness, and looks much the same to the colour-blind.
    mesh = axes.pcolormesh(cells, cmap="cividis", norm=scale)
    axes.figure.colorbar(mesh, ax=axes, label=means.label)
    digits = max(len(number(each).partition(".")[2]) for each in np.nan_to_num(cells).flat)
    for (row, column), mean in np.ndenumerate(cells) if cells.size <= MOST_NUMBERED_CELLS else []:
        if not np.isnan(mean):
            colour = "white" if scale(mean) < 0.55 else INK
            axes.text(
                column + 0.5,
                row + 0.5,
                f"{mean:,.{digits}f}",
                ha="center",
                va="center",
                color=colour,
            )
    axes.set_xticks(np.arange(len(columns)) + 0.5, map(_name, columns), parse_math=False)
    axes.set_yticks(np.arange(len(rows)) + 0.5, map(_name, rows), parse_math=False)
    axes.set(xlabel=means.axis_label(x), ylabel=means.axis_label(y))
