//! Reads a conjecture with the parser of programs. Each name is first defined as a placeholder,
//! and the placeholders that turn up in the sides are the variables.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::outline::{Outline, outline};
use super::{Claim, Conjecture, Sort, Variable};
use crate::kernel::{self, Error, Field, KEYWORDS, Kind, Law, Program, Result, Term};
use crate::limits::recurse;
use crate::syntax::diagnostic::{locate, nearest};
use crate::syntax::theorem::Relates;
use crate::syntax::{Definitions, Names, Options, Parsed, parse_part};
use crate::tree::mentions;
use crate::{Limits, Source};

/// A name that is not defined, the place where it first stands, and its placeholder.
type Hole<'a> = (&'a str, Range<usize>, Program);

/// `t` and `u`, with any digits or primes after them.
fn names_a_predicate(name: &str) -> bool {
    matches!(name.trim_end_matches(|c: char| c.is_numeric() || "'_".contains(c)), "t" | "u")
}

/// The addresses of all subprograms.
fn parts(program: &Program) -> BTreeSet<usize> {
    let mut parts = BTreeSet::new();
    program.visit(|p| _ = parts.insert(p.address()));
    parts
}

impl Conjecture {
    /// The most variables in a conjecture.
    pub const MAX_VARIABLES: usize = 32;

    /// Reads any number of definitions, then `P == Q`, `P <= Q` or `P >= Q`, with `known` in
    /// scope. `≡`, `⊑`, `≤`, `⊒` and `≥` work too. Hypotheses go first, as in
    /// `p <= q and q <= s implies p <= s`.
    pub fn parse(source: &Source, known: &Definitions, limits: &Limits) -> Result<Self> {
        let known = Names::default().with_definitions(known);
        Self::read(source, &known, &Options::default(), limits, |_| {})
    }

    /// [`Self::parse`] with every kind of name in scope. `seen` gets each side as it is parsed.
    pub(crate) fn read(
        source: &Source,
        known: &Names,
        options: &Options,
        limits: &Limits,
        mut seen: impl FnMut(&Parsed),
    ) -> Result<Self> {
        let Outline { claims, names } = outline(source, limits)?;
        let defined: BTreeSet<_> = known.programs().collect();
        let free = names.into_iter().filter(|(name, _)| !defined.contains(name));
        // All placeholders stay alive to the end, so that no address is used twice.
        let holes: Vec<Hole> = free.map(|(name, span)| (name, span, Program::skip())).collect();
        let placeholders = holes.iter().map(|(name, _, hole)| ((*name).into(), hole.clone()));
        let mut scope = known.with_definitions(&placeholders.collect());

        let (mut warnings, mut stated) = (Vec::new(), Vec::new());
        for (claim, [left, right]) in claims {
            let mut side = |part| {
                let parsed = parse_part(source, part, &scope, options, limits)?;
                seen(&parsed);
                scope = parsed.names();
                warnings.extend(parsed.warnings.clone());
                parsed.program()
            };
            stated.push((claim, [side(left)?, side(right)?]));
        }
        let all = Program::par(stated.iter().flat_map(|(_, sides)| sides.clone()));
        let variables = variables(source, &holes, &all, &scope, &mut warnings)?;
        let law = law(&variables, &stated)?;
        let (claim, sides) = stated.pop().expect("an outline has a conclusion");
        Ok(Self { sides, claim, variables, law, warnings })
    }
}

/// The `holes` that occur in `all`, with a warning for each that may be a mistake.
fn variables(
    source: &Source,
    holes: &[Hole],
    all: &Program,
    scope: &Names,
    warnings: &mut Vec<String>,
) -> Result<Vec<Variable>> {
    let mut negated = Vec::new();
    all.visit(|p| negated.extend(matches!(p.kind(), Kind::Not(_)).then(|| p.clone())));
    let (used, negated, fields) = (parts(all), parts(&Program::par(negated)), mentions([all]));
    let placeholders: BTreeSet<_> = holes.iter().map(|(_, _, hole)| hole.address()).collect();
    let defined = scope.definitions().iter().filter(|(_, p)| !placeholders.contains(&p.address()));
    let meant: Vec<_> = defined.map(|(name, _)| name.as_str()).chain(KEYWORDS).collect();

    let mut variables = Vec::new();
    for (name, span, hole) in holes.iter().filter(|(_, _, hole)| used.contains(&hole.address())) {
        let place = |cause, help| locate(&Error::input(cause), source, span.clone(), Some(help));
        if variables.len() == Conjecture::MAX_VARIABLES {
            let cause = format!("a conjecture has at most {} variables", variables.len());
            return Err(place(cause, "define some with `let`"));
        }
        let help = match nearest(name, meant.iter().copied()).filter(|_| name.len() > 2) {
            _ if fields.contains_key(&Field::new(name)?) => {
                Some("it is also a field; a test needs `=`".into())
            }
            near => near.map(|near| format!("did you mean `{near}`?")),
        };
        if let Some(help) = &help {
            let cause = format!("`{name:.40}` is not defined, so it is a variable");
            warnings.push(place(cause, help).to_string());
        }
        let predicate = names_a_predicate(name) || negated.contains(&hole.address());
        let sort = if predicate { Sort::Predicate } else { Sort::Program };
        variables.push(Variable { name: (*name).into(), sort, hole: hole.clone() });
    }
    Ok(variables)
}

/// The law whose conclusion is the last of `stated`, with a variable for each placeholder.
fn law(variables: &[Variable], stated: &[(Claim, [Program; 2])]) -> Result<Law> {
    let (mut bound, mut terms) = (Vec::new(), BTreeMap::new());
    for Variable { name, sort, hole } in variables {
        let sort = if *sort == Sort::Predicate { kernel::Sort::Pred } else { kernel::Sort::Prog };
        let variable = kernel::Variable::new(Field::new(name)?, sort);
        terms.insert(hole.address(), Term::variable(variable.clone())?);
        bound.push(variable);
    }
    let mut claims = Vec::new();
    for (claim, [left, right]) in stated {
        let relates = match claim {
            Claim::Equal => Relates::Equal,
            Claim::Below => Relates::Below,
            Claim::Above => Relates::Above,
        };
        claims.push(relates.claim(term(left, &mut terms)?, term(right, &mut terms)?));
    }
    let conclusion = claims.pop().expect("an outline has a conclusion");
    Ok(Law::new(bound, claims, conclusion))
}

/// `p`, with the term in `known` for each subprogram whose address is there.
fn term(p: &Program, known: &mut BTreeMap<usize, Term>) -> Result<Term> {
    if let Some(term) = known.get(&p.address()) {
        return Ok(term.clone());
    }
    let parts = p.kind().children().map(|q| recurse(|| term(q, known)));
    let mut parts = parts.collect::<Result<Vec<_>>>()?;
    let term = match p.kind() {
        Kind::Drop | Kind::Skip | Kind::Dup | Kind::Test(..) | Kind::Set(..) => p.into(),
        Kind::Not(_) => parts.remove(0).negate()?,
        Kind::Star(_) => parts.remove(0).star(),
        Kind::Unroll(_, n) => parts.remove(0).unroll(*n),
        Kind::Par(_) => Term::par(parts),
        Kind::Seq(_) => Term::seq(parts),
        Kind::Choice(branches) => Term::choose(branches.iter().map(|(r, _)| r.clone()).zip(parts))?,
    };
    known.insert(p.address(), term.clone());
    Ok(term)
}
