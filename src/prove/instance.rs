//! Random instances of a law's variables, and changes to one that may make a hypothesis true.

use std::collections::{BTreeMap, BTreeSet};

use crate::arbitrary::{self, Arbitrary, Gen, below, pick, probability};
use crate::kernel::{
    Claim, Error, Field, Law, Operand, Packet, Prob, Program, Replacement, Result,
};
use crate::kernel::{Shape, Sort, Substitution, Term, Value, Variable};
use crate::tree::mentions;

/// The values of each field that some concrete syntax names. Random programs must use them, or
/// they would never interact with it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mentioned(BTreeMap<Field, BTreeSet<Value>>);

impl Mentioned {
    /// What stands in `law`. A variable for a value counts as a 1.
    pub(super) fn of(law: &Law) -> Self {
        let mut mentioned = Self::default();
        let claims = law.hypotheses.iter().chain([&law.conclusion]);
        let all = Term::par(claims.flat_map(|claim| [claim.left.clone(), claim.right.clone()]));
        let Ok(()) = all.fold(&mut BTreeMap::new(), |_, shape| {
            match &shape {
                Shape::Test(f, Operand::Constant(v)) | Shape::Set(f, Operand::Constant(v)) => {
                    mentioned.add(f, v);
                }
                Shape::Test(f, _) | Shape::Set(f, _) => mentioned.add(f, &Value::Nat(1)),
                _ => {}
            }
            Ok::<(), std::convert::Infallible>(())
        });
        mentioned
    }

    fn add(&mut self, field: &Field, value: &Value) {
        self.0.entry(field.clone()).or_default().insert(value.clone());
    }

    pub fn add_program(&mut self, program: &Program) {
        for (field, values) in mentions([program]) {
            self.0.entry(field).or_default().extend(values);
        }
    }

    pub fn add_packet(&mut self, packet: &Packet) {
        packet.iter().for_each(|(field, value)| self.add(field, value));
    }

    /// All that is mentioned, and one more value; the default shape if nothing is.
    pub fn shape(&self) -> arbitrary::Shape {
        if self.0.is_empty() {
            return arbitrary::Shape::default();
        }
        let mut values: BTreeSet<_> = self.0.values().flatten().cloned().collect();
        values.extend((0..).map(Value::Nat).find(|v| !values.contains(v)));
        let fields = self.0.keys().cloned().collect();
        arbitrary::Shape { fields, values: values.into_iter().collect(), ..Default::default() }
    }

    /// One or two fields, mostly mentioned ones, and a few of their values and others.
    pub(super) fn some(&self, g: &mut Gen) -> arbitrary::Shape {
        let (dup, star) = (below(g, 3) == 0, below(g, 3) == 0);
        let mut shape = arbitrary::Shape { dup, star, ..Default::default() };
        let own: Vec<_> = self.0.keys().cloned().collect();
        shape.fields.truncate(pick(g, &[1, 1, 1, 2]));
        for field in &mut shape.fields {
            if !own.is_empty() && below(g, 5) > 0 {
                *field = pick(g, &own);
                let values: Vec<_> = self.0[field].iter().cloned().collect();
                shape.values.extend([(); 3].map(|()| pick(g, &values)));
            }
        }
        shape
    }
}

/// What stands for one variable.
#[derive(Clone, Debug)]
pub(crate) enum Given {
    Program(Program),
    Weight(Prob),
    Value(Value),
}

impl Given {
    fn draw(sort: Sort, shape: &arbitrary::Shape, g: &mut Gen) -> Self {
        let size = pick(g, &[1, 1, 3, 3, 3, 4, 5, 5, 7]);
        match sort {
            Sort::Prog => Self::Program(shape.program(g, size)),
            Sort::Det => {
                Self::Program(arbitrary::Shape { choice: false, ..shape.clone() }.program(g, size))
            }
            Sort::Pred => Self::Program(shape.predicate(g, size.div_ceil(2))),
            Sort::Weight => Self::Weight(probability(g)),
            Sort::Value => Self::Value(pick(g, &shape.values)),
        }
    }

    /// Simpler ones, of the same sort or a smaller one.
    fn simpler(&self) -> Vec<Self> {
        match self {
            Self::Program(p) => p.shrink().map(Self::Program).collect(),
            Self::Weight(r) => r.shrink().map(Self::Weight).collect(),
            Self::Value(v) => {
                [0, 1].map(Value::Nat).into_iter().filter(|w| w < v).map(Self::Value).collect()
            }
        }
    }

    pub fn program(&self) -> Option<&Program> {
        if let Self::Program(program) = self { Some(program) } else { None }
    }

    fn argument(&self) -> Replacement {
        match self {
            Self::Program(program) => Replacement::Term(program.into()),
            Self::Weight(r) => Replacement::Weight(r.clone().into()),
            Self::Value(v) => Replacement::Value(v.clone().into()),
        }
    }
}

/// What stands for each variable of a law, in their order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instance(pub Vec<(Variable, Given)>);

impl Arbitrary for Instance {
    /// The instance of a law without variables; [`Instance::draw`] gives the others.
    fn arbitrary(_: &mut Gen) -> Self {
        Self::default()
    }

    /// One variable is made simpler, or all that are the same program together.
    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let mut all = Vec::new();
        for (i, (_, given)) in self.0.iter().enumerate() {
            let same =
                |j: &usize| self.0[*j].1.program().is_some_and(|p| Some(p) == given.program());
            let tied: Vec<_> = (i..self.0.len()).filter(same).collect();
            for simpler in given.simpler() {
                all.push(self.with(&[i], &simpler));
                all.extend((tied.len() > 1).then(|| self.with(&tied, &simpler)));
            }
        }
        Box::new(all.into_iter())
    }
}

impl Instance {
    pub(super) fn draw(variables: &[Variable], shape: &arbitrary::Shape, g: &mut Gen) -> Self {
        Self(variables.iter().map(|x| (x.clone(), Given::draw(x.sort, shape, g))).collect())
    }

    fn with(&self, places: &[usize], given: &Given) -> Self {
        let mut changed = self.clone();
        places.iter().for_each(|i| changed.0[*i].1 = given.clone());
        changed
    }

    pub fn substitution(&self) -> Substitution {
        Substitution(self.0.iter().map(|(x, given)| (x.clone(), given.argument())).collect())
    }

    /// The two sides of `claim` in this instance.
    pub fn sides(&self, claim: &Claim) -> Result<[Program; 2]> {
        let substitution = self.substitution();
        let side = |term: &Term| {
            let missing = || Error::input("the instance leaves a variable open");
            term.substitute(&substitution)?.to_program().ok_or_else(missing)
        };
        Ok([side(&claim.left)?, side(&claim.right)?])
    }

    /// This instance with one variable of `hypothesis` changed, in a way that often makes it true:
    /// one on its upper side is raised, and one on its lower side is lowered.
    pub(super) fn adjusted(
        &self,
        hypothesis: &Claim,
        shape: &arbitrary::Shape,
        g: &mut Gen,
    ) -> Result<Self> {
        let (terms, sides) = ([&hypothesis.left, &hypothesis.right], self.sides(hypothesis)?);
        let is_bare = terms.map(|term| matches!(term.shape(), Shape::Variable(_)));
        let side = match is_bare {
            [true, false] | [false, true] if below(g, 4) > 0 => usize::from(is_bare[1]),
            _ => below(g, 2),
        };
        let occurring = terms[side].variables();
        let places: Vec<_> =
            (0..self.0.len()).filter(|i| occurring.contains(&self.0[*i].0)).collect();
        if places.is_empty() {
            return Ok(self.clone());
        }
        let place = pick(g, &places);
        let (variable, old) = &self.0[place];
        let fresh = Given::draw(variable.sort, shape, g);
        let (Some(old), Some(new)) = (old.program(), fresh.program()) else {
            return Ok(self.with(&[place], &fresh));
        };
        let other = &sides[1 - side];
        let mut options = match side {
            _ if hypothesis.equal && is_bare[side] && below(g, 2) == 0 => vec![other.clone()],
            0 => lowered(old, other, shape, g),
            _ => raised(old, other, self.programs().cloned().collect(), shape),
        };
        options.extend([new.clone(), pick(g, &self.programs().collect::<Vec<_>>()).clone()]);
        // A change that repeats would make the programs grow without end.
        options.retain(|p| p.size() <= 60 && Term::from(p).sort() <= variable.sort);
        options.extend(options.is_empty().then(|| new.clone()));
        Ok(self.with(&[place], &Given::Program(pick(g, &options))))
    }

    /// What stands for the variables of the sorts `prog`, `det` and `pred`.
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.0.iter().filter_map(|(_, given)| given.program())
    }
}

/// Programs that are below `old` or below `bound`.
fn lowered(old: &Program, bound: &Program, shape: &arbitrary::Shape, g: &mut Gen) -> Vec<Program> {
    let mut options = vec![Program::drop(), Program::skip(), bound.clone()];
    for p in [old, bound] {
        options.extend([
            Program::choice(probability(g), p.clone(), Program::drop()),
            Program::seq([p.clone(), shape.predicate(g, 1)]),
            Program::seq([shape.predicate(g, 1), p.clone()]),
        ]);
    }
    options
}

/// Programs that are above `bound`, or that stay as they are when one of `all` is put before them.
fn raised(
    old: &Program,
    bound: &Program,
    all: Vec<Program>,
    shape: &arbitrary::Shape,
) -> Vec<Program> {
    let values: BTreeSet<_> = shape.values.iter().collect();
    let any_value = |field: &Field| {
        let sets = values.iter().map(|value| Program::set(field.clone(), (*value).clone()));
        Program::par(sets.chain([Program::skip()]))
    };
    vec![
        bound.clone(),
        Program::par([bound.clone(), old.clone()]),
        Program::par([old.clone(), Program::skip()]),
        Program::skip(),
        Program::par(all).star(),
        Program::seq(shape.fields.iter().map(any_value)),
    ]
}
