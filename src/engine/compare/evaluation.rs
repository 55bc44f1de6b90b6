//! Compares programs by evaluating both on packets that stand for all.

use super::cases::representatives;
use super::task::{EVERY_LENGTH, Task};
use super::witness::Pair;
use crate::Engine;
use crate::engine::ways::longest_output;
use crate::kernel::{Budget, ErrorKind, Field, History, HistorySet, Packet, Result};

/// Each packet with a tail that tells it from the others, whatever fields are ignored.
fn labelled(packets: &[Packet], modulo: &[Field]) -> Vec<History> {
    let names = std::iter::successors(Some("case".to_owned()), |name| Some(format!("{name}'")));
    let spare =
        names.filter_map(|name| Field::new(&name).ok()).find(|field| !modulo.contains(field));
    let spare = spare.expect("there are more names");
    let label = |(number, packet): (u64, &Packet)| match modulo {
        [] => History::from(packet.clone()).dup(),
        _ => {
            let label = Packet::default().with(&spare, &number.into());
            History::new([packet.clone(), label]).expect("two packets")
        }
    };
    (1..).zip(packets).map(label).collect()
}

impl Engine {
    /// Compares the outputs: on single packets, and unless `per_packet` on the inputs that are asked
    /// about. Where they have no bound, a direction whose lower program has a longest output is
    /// compared up to that length, which decides it.
    pub(super) fn by_evaluation(&self, task: &Task<'_>, per_packet: bool) -> Result<()> {
        let budget = &self.limits.budget();
        match self.evaluate(task, task.scope.max_len, per_packet, budget) {
            Err(error) if error.kind() == ErrorKind::Unbounded => {}
            ended => return ended,
        }
        let packets = representatives(task.programs, budget)?;
        let inputs: HistorySet = packets.into_iter().map(History::from).collect();
        for lower in task.open(EVERY_LENGTH, per_packet) {
            if let Some(longest) = longest_output(task.programs[lower], &inputs, budget)? {
                self.evaluate(task, Some(longest), per_packet, budget)?;
                if task.is_shown(lower, longest, true) {
                    let lifts = !task.scope.per_packet && task.is_shown(lower, longest, false);
                    task.holds(lower, EVERY_LENGTH, lifts);
                }
            }
        }
        Ok(())
    }

    /// Settles the directions that are open up to `max_len`: on single packets, and unless
    /// `per_packet` on the inputs that are asked about.
    pub(super) fn evaluate(
        &self,
        task: &Task<'_>,
        max_len: Option<usize>,
        per_packet: bool,
        budget: &Budget,
    ) -> Result<()> {
        let length = max_len.unwrap_or(EVERY_LENGTH);
        if task.open(length, per_packet).is_empty() {
            return Ok(());
        }
        budget.spend(8 * task.programs.iter().map(|p| p.size() as usize).sum::<usize>())?;
        let packets = representatives(task.programs, budget)?;
        let mut pair = Pair::new(task.programs, task.modulo, max_len, &self.limits, budget);

        // Single packets come first even for all inputs: they are cheap, and tell most programs apart.
        let mut uncertain = Vec::new();
        for history in labelled(&packets, task.modulo) {
            let open = task.open(length, per_packet);
            if open.is_empty() {
                return Ok(());
            }
            let outputs = pair.survey(task, &open, std::slice::from_ref(&history))?;
            uncertain.extend(outputs.iter().all(|mu| mu.len() > 1).then_some(history));
        }
        for lower in task.open(length, per_packet) {
            task.holds(lower, length, uncertain.len() <= 1);
        }
        // Where one side is certain the order holds on any coins, so only the others need a joint law.
        let open = task.open(length, per_packet);
        if !open.is_empty() {
            pair.survey(task, &open, &uncertain)?;
            task.open(length, per_packet)
                .into_iter()
                .for_each(|lower| task.holds(lower, length, true));
        }
        Ok(())
    }
}
