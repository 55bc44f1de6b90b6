//! The output distribution of a weighted automaton, and the expectations of weights of its output.

use dashu_ratio::RBig;

use super::{DONE, Weighted, visits};
use crate::engine::eval::unbounded;
use crate::engine::graph::Graph;
use crate::engine::number::{Lazy, cost, export};
use crate::kernel::{Dist, History, HistorySet, Packet, Result, Weight, satisfies};

impl Weighted<'_> {
    /// The expected visits to each state from the first start.
    fn visits(&self) -> Result<Vec<RBig>> {
        visits(&self.graph, &self.weights, vec![(self.starts[0], Lazy::ONE)], self.budget)
    }

    /// The chance of an output from each state.
    fn ends(&self) -> Result<Vec<RBig>> {
        visits(&self.graph.reversed(), &self.weights, vec![(DONE, Lazy::ONE)], self.budget)
    }

    /// The chance of an output from each start.
    pub fn deliveries(&self) -> Result<Vec<RBig>> {
        self.ends()
            .map(|ends| self.starts.iter().map(|start| ends[*start as usize].clone()).collect())
    }

    /// Each word of at most `max_len` letters that the first start spells, with its chance.
    fn words(&self, max_len: Option<usize>) -> Result<Vec<(Vec<u32>, RBig)>> {
        let spelling = || {
            self.graph
                .states()
                .filter(|s| self.ranks[*s as usize].is_some() && self.spells[*s as usize].is_some())
        };
        let next = |state: u32| self.graph.moves(state)[0].0;
        if spelling().all(|state| next(state) == DONE) {
            let visits = self.visits()?;
            let word =
                |s: u32| (Vec::from_iter(self.spells[s as usize]), visits[s as usize].clone());
            return Ok(spelling().filter(|_| max_len != Some(0)).map(word).collect());
        }
        let component = self.graph.components().of;
        if max_len.is_none()
            && spelling().any(|s| component[s as usize] == component[next(s) as usize])
        {
            return Err(unbounded());
        }
        let settled = self.settled()?;
        let (mut words, mut letters) = (Vec::new(), 0);
        let mut todo = vec![(Vec::new(), settled.reach[self.starts[0] as usize].to_vec())];
        while let Some((word, sum)) = todo.pop() {
            for (letter, mut part) in settled.by_letter(sum) {
                self.budget.spend(16 + word.len())?;
                match letter {
                    None => {
                        letters += word.len();
                        words.push((word.clone(), part.swap_remove(0).1));
                        self.budget.hold(words.len(), letters)?;
                    }
                    Some(_) if max_len == Some(word.len()) => {}
                    Some(letter) => {
                        todo.push(([&word[..], &[letter]].concat(), settled.after(&part)?))
                    }
                }
            }
        }
        Ok(words)
    }

    /// The output on `input`, whose head is the first start, less what is longer than `max_len`.
    pub fn law(&self, input: &History, max_len: Option<usize>) -> Result<Dist> {
        let room = max_len.map(|max| max.saturating_sub(input.len() - 1));
        let (mut outcomes, mut lost) = (Vec::new(), RBig::ONE);
        for (word, chance) in self.words(room)? {
            let packets = word.iter().rev().map(|letter| &self.letters[*letter as usize]);
            let history = History::new(packets.chain(input.iter().skip(1)).cloned());
            lost -= &chance;
            self.budget.spend(32 + 8 * (word.len() + input.len()) + cost(&lost))?;
            outcomes.push((history.expect("a word has a head").into(), export(&chance)));
        }
        outcomes.extend((!lost.is_zero()).then(|| (HistorySet::empty(), export(&lost))));
        self.budget.hold(outcomes.len(), 0)?;
        Ok(Dist::from_normalised(outcomes))
    }

    /// The expected `weight` of the output on `input`, where it is a sum over the packets of a
    /// history. One bit remembers enough of the packets so far. What a packet earns counts with the
    /// chance that the run goes on to an output.
    pub fn earnings(&self, input: &History, weight: &Weight) -> Result<RBig> {
        let read = |bit: bool, packet: &Packet| match weight {
            Weight::PathLength => (!bit, bit),
            Weight::Crossings(from, to) => (satisfies(packet, from), bit && satisfies(packet, to)),
            _ => (false, true),
        };
        let (mut bit, mut earned) = (false, u64::from(*weight == Weight::PathLength));
        for packet in input.iter().rev().take(input.len() - 1) {
            let earns;
            (bit, earns) = read(bit, packet);
            earned += u64::from(earns);
        }
        let (mut doubled, mut earning) = (Graph::default(), Vec::new());
        for (state, bit) in self.graph.states().flat_map(|state| [(state, false), (state, true)]) {
            let letter = self.spells[state as usize].map(|letter| &self.letters[letter as usize]);
            let (next, earns) = letter.map_or((bit, false), |packet| read(bit, packet));
            earning.extend(earns.then_some(doubled.len()));
            doubled
                .push(self.graph.moves(state).iter().map(|&(to, w)| (2 * to + u32::from(next), w)));
        }
        let start = self.starts[0];
        let passes = visits(
            &doubled,
            &self.weights,
            vec![(2 * start + u32::from(bit), Lazy::ONE)],
            self.budget,
        )?;
        let ends = self.ends()?;
        earning.into_iter().try_fold(&ends[start as usize] * RBig::from(earned), |sum, state| {
            self.budget.spend(2 * cost(&sum)).map(|()| sum + &passes[state] * &ends[state / 2])
        })
    }
}
