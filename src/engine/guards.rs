//! A decision tree over the branches of a union, so that a packet meets few that it cannot pass.

/// A field, and the values of it that a branch lets through.
pub(super) type Guard = (u32, Vec<u32>);

/// The branches of a union, filed under the tests with which they start.
#[derive(Default)]
pub(super) struct Guards {
    /// The branches with no further guard.
    branches: Vec<u32>,
    /// The others, by the field that they test next.
    splits: Vec<Split>,
}

struct Split {
    field: u32,
    /// The value of the first case.
    least: u32,
    /// The value of each case, in order; none if they have no gaps, so that no search is needed.
    values: Vec<u32>,
    cases: Vec<Case>,
    subtrees: Vec<Guards>,
}

/// A branch or a subtree in one word, so that a large routing table stays in the cache. A branch
/// that is left alone does its other tests itself.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Case(u32);

impl Case {
    const NOTHING: Self = Self(u32::MAX);
    const SUBTREE: u32 = 1 << 31;
}

impl Guards {
    /// Files each branch, by position, under its guards in their order.
    pub fn new(branches: impl Iterator<Item = Vec<Guard>>) -> Self {
        let guards: Vec<_> = branches.collect();
        Self::filing(0..guards.len() as u32, &guards, 0)
    }

    /// The tree of these branches, by their guards from `depth` on.
    fn filing(branches: impl Iterator<Item = u32>, guards: &[Vec<Guard>], depth: usize) -> Self {
        let (mut tree, mut tests) = (Self::default(), Vec::new());
        for branch in branches {
            match guards[branch as usize].get(depth) {
                None => tree.branches.push(branch),
                Some((field, values)) => {
                    tests.extend(values.iter().map(|value| (*field, *value, branch)))
                }
            }
        }
        tests.sort();
        let splits =
            tests.chunk_by(|a, b| a.0 == b.0).map(|tests| Split::new(tests, guards, depth));
        tree.splits = splits.collect();
        tree.splits.shrink_to_fit();
        tree
    }

    /// Calls `visit` once for each branch whose guards pass the packet that `get` reads, and perhaps
    /// for some others. Returns how many fields it read.
    pub fn each(&self, get: &impl Fn(u32) -> u32, visit: &mut impl FnMut(u32)) -> usize {
        self.branches.iter().for_each(|branch| visit(*branch));
        let mut read = self.splits.len();
        for split in &self.splits {
            match split.case(get(split.field)) {
                Case::NOTHING => {}
                Case(branch) if branch < Case::SUBTREE => visit(branch),
                Case(tree) => {
                    read += split.subtrees[(tree - Case::SUBTREE) as usize].each(get, visit)
                }
            }
        }
        read
    }
}

impl Split {
    /// `tests` are (field, value, branch) for one field, in order.
    fn new(tests: &[(u32, u32, u32)], guards: &[Vec<Guard>], depth: usize) -> Self {
        let (field, least, _) = tests[0];
        let span = (tests[tests.len() - 1].1 - least) as usize + 1;
        let dense = span <= 8 * tests.len();
        let (mut values, mut cases, mut subtrees) = (Vec::new(), Vec::new(), Vec::new());
        for same in tests.chunk_by(|a, b| a.1 == b.1) {
            let (_, value, branch) = same[0];
            match dense {
                true => cases.resize((value - least) as usize, Case::NOTHING),
                false => values.push(value),
            }
            if same.len() == 1 {
                cases.push(Case(branch));
                continue;
            }
            cases.push(Case(Case::SUBTREE + subtrees.len() as u32));
            let branches: Vec<u32> = same.iter().map(|test| test.2).collect();
            subtrees.push(Guards::filing(branches.into_iter(), guards, depth + 1));
        }
        cases.shrink_to_fit();
        Self { field, least, values, cases, subtrees }
    }

    #[inline]
    fn case(&self, value: u32) -> Case {
        let place = match self.values.is_empty() {
            true => Some(value.wrapping_sub(self.least) as usize),
            false => self.values.binary_search(&value).ok(),
        };
        place.and_then(|place| self.cases.get(place)).copied().unwrap_or(Case::NOTHING)
    }
}
