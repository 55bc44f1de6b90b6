//! Forwarding loops and black holes.
