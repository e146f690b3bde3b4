"""Reports: the blocks that notebooks show, and running a notebook to one HTML file."""

from workbench.reports.blocks import assumptions, headline, record, section, side_by_side, table, wanted

__all__ = ["assumptions", "headline", "record", "section", "side_by_side", "table", "wanted"]
