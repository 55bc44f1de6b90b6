//! The files that the lessons read. They are built in, so that the lessons work anywhere.

pub(super) const ECMP: &str = include_str!("../../examples/ecmp.pnk");
pub(super) const RETRY: &str = include_str!("../../examples/tutorial/retry.pnk");

/// The path and the text of each file that a lesson's commands read.
pub fn examples() -> &'static [(&'static str, &'static str)] {
    &[
        ("examples/cantor.pnk", include_str!("../../examples/cantor.pnk")),
        ("examples/ecmp.pnk", ECMP),
        ("examples/networks/4cycle.dem", include_str!("../../examples/networks/4cycle.dem")),
        ("examples/networks/4cycle.dot", include_str!("../../examples/networks/4cycle.dot")),
        ("examples/networks/abilene.dem", include_str!("../../examples/networks/abilene.dem")),
        ("examples/networks/abilene.dot", include_str!("../../examples/networks/abilene.dot")),
        ("examples/tutorial/retry.pnk", RETRY),
    ]
}
