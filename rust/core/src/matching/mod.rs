//! Graphs whose cliques are matchings.
