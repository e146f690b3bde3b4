"""Charts of a lesson's experiments. Each takes a table whose named index is the x axis."""

import pandas as pd
import plotly.graph_objects as go

from workbench.plots.style import styled, text


def lines(table: pd.DataFrame, y: str, log: bool = False) -> go.Figure:
    """A line for each column. `y` is the title of the y axis, which `log` makes logarithmic."""
    traces = [
        go.Scatter(x=table.index, y=table[column], name=text(column), mode="lines+markers")
        for column in table
    ]
    return _chart(traces, table, y, log)


def bars(table: pd.DataFrame, y: str, log: bool = False) -> go.Figure:
    """A group of bars for each row, with a bar for each column. `y` and `log` are as in `lines`."""
    rows = [text(row) for row in table.index]
    traces = [
        go.Bar(x=rows, y=table[column], name=text(column), texttemplate="%{y:,.6~r}", textangle=0)
        for column in table
    ]
    return _chart(traces, table, y, log).update_xaxes(type="category")


def _chart(traces: list[go.Scatter | go.Bar], table: pd.DataFrame, y: str, log: bool) -> go.Figure:
    figure = styled(go.Figure(traces), x=text(table.index.name or ""), y=text(y))
    if log:
        figure.update_yaxes(type="log", dtick=1)
    return figure.update_yaxes(tickformat=",~r")
