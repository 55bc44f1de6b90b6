//! Topologies, demands and routing schemes as ProbNetKAT programs and queries.
