//! Tests another implementation against this one.
