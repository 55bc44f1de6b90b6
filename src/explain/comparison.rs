//! Two programs: for each of P ⊑ Q and Q ⊑ P, a coupling or the open set that refutes it.

use serde::Serialize;

use super::lattice::{Diagram, Frame};
use super::values::{Legend, Number, Set};
use super::{Request, affordable};
use crate::Engine;
use crate::engine::{Order, Witness};
use crate::kernel::{ErrorKind, HistorySet, Program, Relation, Result, Scope, Semantics};

#[derive(Serialize)]
pub(super) struct Comparison {
    /// On all inputs; None if that could not be decided.
    relation: Option<Relation>,
    /// The length up to which the inequalities that hold were decided.
    max_len: Option<usize>,
    /// Whether `relation` is only what a search within `max_len` has failed to refute.
    undecided: bool,
    directions: Vec<Direction>,
}

/// Whether one program's output is below the other's, on one input.
#[derive(Serialize)]
struct Direction {
    /// 0 for P ⊑ Q, and 1 for Q ⊑ P.
    lower: usize,
    input: Set,
    /// The length to which the two outputs are restricted.
    max_len: Option<usize>,
    /// None if the order holds.
    open: Option<Open>,
    diagram: Diagram,
}

#[derive(Serialize)]
struct Open {
    /// The first of its generators, and how many it has.
    generators: Vec<Set>,
    count: usize,
    /// Its mass under the lower and the upper program.
    mass: [Number; 2],
}

pub(super) fn section(
    engine: &Engine,
    request: &Request,
    legend: &mut Legend,
    notes: &mut Vec<String>,
) -> Result<Option<Comparison>> {
    let Some(other) = &request.against else { return Ok(None) };
    let programs = [&request.subject.program, &other.program];
    let scope = Scope { per_packet: false, max_len: request.max_len };
    let compared = affordable(engine.compare(programs[0], programs[1], scope))?;
    let undecided = compared.as_ref().is_ok_and(|found| found.is_undecided());
    let (relation, max_len, witnesses) = match compared {
        Ok(found) => {
            let relation = Some(found.relation).filter(|_| !found.scope.per_packet);
            (relation, found.scope.max_len, [found.not_below, found.not_above])
        }
        Err(why) => {
            notes.push(format!("Comparing P and Q on all inputs {why}; one input is shown."));
            (None, request.max_len, [None, None])
        }
    };

    let mut directions = Vec::new();
    for lower in 0..2 {
        let witness = witnesses[lower].as_ref();
        // A coupling shows most on an input on which the programs differ.
        let differing = witnesses[1 - lower].as_ref().map(|witness| &witness.input);
        let input = witness.map(|witness| &witness.input).or(request.input.as_ref()).or(differing);
        let input = input.cloned().unwrap_or_else(HistorySet::initial);
        // The picture must reach the longest history that the witness names.
        let named = witness
            .iter()
            .flat_map(|w| &w.open.0)
            .flat_map(HistorySet::iter)
            .map(|h| h.len())
            .max();
        let at_least = |max: usize| max.max(named.unwrap_or(0));
        // A search may have gone deeper than a picture can.
        let most = request.max_len.unwrap_or(Engine::DEFAULT_MAX_LEN);
        let max_len = max_len.map(|max| at_least(max.min(most)));
        let pair = [programs[lower], programs[1 - lower]];
        let attempt = |max_len, legend: &mut Legend| {
            direction(engine, lower, pair, &input, max_len, witness, legend)
        };
        let found = match attempt(max_len, legend) {
            Err(error) if error.kind() == ErrorKind::Unbounded => {
                attempt(Some(at_least(most)), legend)
            }
            found => found,
        };
        match affordable(found)? {
            Ok(direction) => directions.push(direction),
            Err(why) => notes.push(format!("The picture of {} {why}.", ["P ⊑ Q", "Q ⊑ P"][lower])),
        }
    }
    Ok(Some(Comparison { relation, max_len, undecided, directions }))
}

fn direction(
    engine: &Engine,
    lower: usize,
    [p, q]: [&Program; 2],
    input: &HistorySet,
    max_len: Option<usize>,
    witness: Option<&Witness>,
    legend: &mut Legend,
) -> Result<Direction> {
    const MOST_GENERATORS: usize = 8;
    let semantics = Semantics { n: None, max_len };
    let outputs = [&engine.eval(p, input, semantics)?, &engine.eval(q, input, semantics)?];
    let order = match witness {
        Some(witness) => Order::Fails(witness.open.clone()),
        None => engine.order(outputs[0], outputs[1])?,
    };
    let diagram = Diagram::new(Frame::around(&outputs), outputs, &order, legend)?;
    let open = match &order {
        Order::Holds(_) => None,
        Order::Fails(open) => Some(Open {
            generators: open.0.iter().take(MOST_GENERATORS).map(|a| legend.set(a)).collect(),
            count: open.0.len(),
            mass: outputs.map(|mu| (&mu.mass(|c| open.contains(c))).into()),
        }),
    };
    Ok(Direction { lower, input: legend.set(input), max_len, open, diagram })
}
