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
    /// By value, in order.
    cases: Vec<(u32, Case)>,
    /// Whether the values have no gaps, so that a case is found without a search.
    dense: bool,
    subtrees: Vec<Guards>,
}

#[derive(Clone, Copy)]
enum Case {
    Nothing,
    /// Only this branch is left, and it can do its other tests itself.
    Branch(u32),
    Subtree(u32),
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
                Case::Nothing => {}
                Case::Branch(branch) => visit(branch),
                Case::Subtree(number) => read += split.subtrees[number as usize].each(get, visit),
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
        let (mut cases, mut subtrees) =
            (Vec::with_capacity(if dense { span } else { tests.len() }), Vec::new());
        for same in tests.chunk_by(|a, b| a.1 == b.1) {
            let (_, value, branch) = same[0];
            if dense {
                cases.extend((least + cases.len() as u32..value).map(|gap| (gap, Case::Nothing)));
            }
            if same.len() == 1 {
                cases.push((value, Case::Branch(branch)));
                continue;
            }
            cases.push((value, Case::Subtree(subtrees.len() as u32)));
            let branches: Vec<u32> = same.iter().map(|test| test.2).collect();
            subtrees.push(Guards::filing(branches.into_iter(), guards, depth + 1));
        }
        Self { field, cases, dense, subtrees }
    }

    #[inline]
    fn case(&self, value: u32) -> Case {
        let place = match self.dense {
            true => Some(value.wrapping_sub(self.cases[0].0) as usize),
            false => self.cases.binary_search_by_key(&value, |case| case.0).ok(),
        };
        place.and_then(|place| self.cases.get(place)).map_or(Case::Nothing, |case| case.1)
    }
}
