//! Densest subgraphs, with upper bounds.
