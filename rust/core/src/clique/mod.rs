//! Maximum cliques and clique enumeration.
