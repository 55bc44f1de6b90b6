//! The theorem files in `papers/`, which `import` knows by name.

/// The name and the text of each.
pub(crate) const LIBRARY: [(&str, &str); 5] = [
    ("std/algebra", include_str!("../../../papers/algebra.pnk")),
    ("std/iteration", include_str!("../../../papers/iteration.pnk")),
    ("std/guarded", include_str!("../../../papers/guarded.pnk")),
    ("std/netkat", include_str!("../../../papers/netkat.pnk")),
    ("std/paper", include_str!("../../../papers/paper.pnk")),
];

/// The text of the built-in file with this name.
pub(crate) fn builtin(name: &str) -> Option<&'static str> {
    LIBRARY.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}
