//! The results of the paper as executable laws.
