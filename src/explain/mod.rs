//! A self-contained page that shows the semantics of a program.
