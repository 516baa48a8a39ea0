"""The graph type, and the one place that converts what users have into it."""

from .graph import Graph, as_graph, in_order_of_names, undirected

__all__ = ["Graph", "as_graph", "in_order_of_names", "undirected"]
