"""Plotly figures that serve every problem."""
