//! Whether a statement is true, by the engine and the definitions, with no use of its proof. Where
//! that cannot be decided, this tests some consequences. The fuzzer uses it too.

use probnetkat::engine::Limit;
use probnetkat::kernel::{
    Amount, Basis, Chance, Expectations, Expected, Field, Finding, Law, Monad,
};
use probnetkat::kernel::{
    NetworkFigures, Operand, Prob, Query, Relation, Replacement, Scope, Sort,
};
use probnetkat::kernel::{Statement, Substitution, Term, Value, View, Weight};
use probnetkat::{
    Dist, Engine, History, HistorySet, Packet, Program, Rational, Result, Semantics, parse,
};

/// Whether `statement` is seen to be false. What meets a limit is not.
pub fn is_false(engine: &Engine, statement: &Statement) -> bool {
    holds(engine, statement) == Ok(false)
}

fn holds(engine: &Engine, statement: &Statement) -> Result<bool> {
    Ok(match statement {
        Statement::Order { left, right, holds } => engine.order(left, right)?.holds() == *holds,
        &Statement::Eval { ref program, ref input, n, max_len, ref result } => {
            engine.eval(program, input, Semantics { n, max_len })? == *result
        }
        &Statement::Compare { ref left, ref right, scope, relation } => {
            let both = |one_way| Some(relation == one_way || relation == Relation::Equal);
            related(
                engine,
                [left, right],
                scope,
                &[],
                [Relation::Below, Relation::Above].map(both),
            )?
        }
        Statement::Relate { left, right, scope, modulo, below, above } => {
            related(engine, [left, right], *scope, modulo, [*below, *above])?
        }
        Statement::Census { program, input, count, .. } => {
            let size = Query::Sum(Weight::One);
            expected(engine, program, &input.clone().into(), &size, Semantics::LIMIT)?
                == Amount::Finite(count.reduced())
        }
        &Statement::Measure { ref program, ref input, n, max_len, ref view } => {
            shows(view, &law(engine, program, input, Semantics { n, max_len })?)?
        }
        Statement::Expect(table) => {
            table.rows.iter().all(|row| has_row(engine, table, row) != Ok(false))
        }
        Statement::Network(figures) => has_figures(engine, figures)?,
        Statement::Theory { theorems } => theorems.iter().all(|named| match &named.finding {
            Finding::Proved(law) => (0..6).all(|i| instance_holds(engine, law, i) != Ok(false)),
            Finding::Refuted(law) => is_plainly_true(engine, law) != Ok(true),
            Finding::Fact(fact) => !is_false(engine, fact),
            _ => true,
        }),
        Statement::All { statements } => !statements.iter().any(|part| is_false(engine, part)),
        _ => panic!("there is no test of this kind of statement: {statement}"),
    })
}

fn law(engine: &Engine, p: &Program, input: &Dist, semantics: Semantics) -> Result<Dist> {
    input.then(&engine.limits().budget(), |a| engine.eval(p, a, semantics))
}

/// Whether each direction that is claimed holds on some small inputs, and each that is denied is
/// not one that the engine decides to hold.
fn related(
    engine: &Engine,
    [p, q]: [&Program; 2],
    scope: Scope,
    modulo: &[Field],
    claims: [Option<bool>; 2],
) -> Result<bool> {
    let packets = ["f", "g", "sw"].into_iter().flat_map(|f| (0..3).map(move |v| (f, v)));
    let packets = packets.map(|(f, v)| Ok(Packet::default().with(&Field::new(f)?, &Value::Nat(v))));
    let all: HistorySet = packets.map(|packet| packet.map(History::from)).collect::<Result<_>>()?;
    let inputs =
        all.iter().cloned().map(HistorySet::from).chain((!scope.per_packet).then(|| all.clone()));
    let cleared = |packet: &Packet| {
        modulo.iter().fold(packet.clone(), |packet, f| packet.with(f, &Value::Nat(0)))
    };
    let clear = |a: &HistorySet| a.map(|h| History::new(h.iter().map(cleared)).expect("a history"));
    let semantics = Semantics::restricted(scope.max_len.unwrap_or(3).min(3));
    for a in inputs {
        let (mu, nu) =
            (engine.eval(p, &a, semantics)?.map(clear), engine.eval(q, &a, semantics)?.map(clear));
        for (claim, [lower, upper]) in claims.into_iter().zip([[&mu, &nu], [&nu, &mu]]) {
            if claim == Some(true) && !engine.order(lower, upper)?.holds() {
                return Ok(false);
            }
        }
    }
    let found = engine.compare(p, q, Scope { max_len: None, ..scope })?;
    let denied = |(claim, found)| claim == Some(false) && found == Some(true);
    Ok(!claims.into_iter().zip([found.below(), found.above()]).any(denied))
}

fn shows(view: &View, mu: &Dist) -> Result<bool> {
    Ok(match view {
        View::Whole(result) => mu == result,
        View::Restrict { to, result } => mu.map(|a| a.intersection(to)) == *result,
        View::Marginal { fields, result } => {
            mu.map(|a| a.map(|h| h.head().project(fields).into())) == *result
        }
        View::Transform { basis, scott, cantor } => {
            let basis = Basis::new(basis.iter().cloned())?;
            basis.scott(mu) == *scott && basis.cantor(mu) == *cantor
        }
        _ => panic!("there is no test of this view: {view:?}"),
    })
}

fn expected(
    engine: &Engine,
    p: &Program,
    a: &HistorySet,
    query: &Query,
    semantics: Semantics,
) -> Result<Amount> {
    let mut found = engine.expect(p, a, query, semantics)?;
    match (found.approximants.pop(), found.limit) {
        (Some(value), _) | (None, Limit::Exact(value)) => Ok(Amount::Finite(value)),
        (None, Limit::Infinite) => Ok(Amount::Infinite),
        (None, Limit::Unknown(error)) => Err(error),
    }
}

fn has_row(engine: &Engine, table: &Expectations, row: &Expected) -> Result<bool> {
    let semantics = Semantics { n: row.n, max_len: table.max_len };
    let values =
        match (law(engine, &table.program, &row.input, semantics), row.input.support().next()) {
            (Ok(mu), _) => {
                let admits =
                    |a: &HistorySet| table.given.iter().all(|event| !event.of(a).is_zero());
                let mass = mu.mass(admits);
                let sum =
                    |q: &Query| mu.expect(|a| if admits(a) { q.of(a) } else { Rational::zero() });
                let queries = table.queries.iter().filter(|_| !mass.is_zero());
                queries.map(|query| Amount::Finite(&sum(query) / &mass)).collect()
            }
            (Err(_), Some(a)) if row.input.len() == 1 && table.given.is_none() => {
                let value = |query| expected(engine, &table.program, a, query, semantics);
                table.queries.iter().map(value).collect::<Result<Vec<_>>>()?
            }
            (Err(error), _) => return Err(error),
        };
    Ok(values == row.values)
}

fn has_figures(engine: &Engine, figures: &NetworkFigures) -> Result<bool> {
    for stage in &figures.stages {
        let has = |weight, value: &Rational| {
            let semantics = Semantics { n: stage.n, max_len: None };
            let found = expected(
                engine,
                &figures.program,
                &HistorySet::initial(),
                &Query::Sum(weight),
                semantics,
            );
            found.map(|found| found == Amount::Finite(value.clone()))
        };
        let mut right = has(Weight::One, &stage.throughput)?;
        for (link, traffic) in figures.links.iter().flatten().zip(&stage.links) {
            let (start, end) =
                (format!("sw={}; pt={}", link.from, link.port), format!("sw={}", link.to));
            right &= has(
                Weight::Crossings(parse(&start)?, parse(&end)?),
                &(&traffic.load / &figures.demand),
            )?;
            right &= traffic.congestion
                == link.capacity.as_ref().map(|capacity| &traffic.load / capacity);
            right &= stage.max_load.as_ref() >= Some(&traffic.load);
        }
        if !right {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `law` holds of the instance with this number, or its hypotheses are not known to.
fn instance_holds(engine: &Engine, law: &Law, number: usize) -> Result<bool> {
    let mut arguments = Vec::new();
    for (place, variable) in law.variables.iter().enumerate() {
        let index = (number + place * (number / 3)) % 3;
        let term =
            |texts: [&str; 3]| parse(texts[index]).map(|p| Replacement::Term(Term::from(&p)));
        let argument = match variable.sort {
            Sort::Pred => term(["f=1", "f!=2", "drop"])?,
            Sort::Det => term(["f<-1", "dup", "f=0; f<-2 & f=1"])?,
            Sort::Weight => Replacement::Weight(Chance::Constant(Prob::ratio([1, 0, 3][index], 3))),
            Sort::Value => Replacement::Value(Operand::Constant(Value::Nat(index as u64))),
            _ => term(["f<-1 + f<-2", "skip +[1/3] drop", "f=1; dup + f<-0"])?,
        };
        arguments.push((variable.clone(), argument));
    }
    let instance = Substitution(arguments);
    let sides = |(left, right): (&Term, &Term)| -> Result<[Program; 2]> {
        let sides = [left.substitute(&instance)?, right.substitute(&instance)?];
        Ok(sides.map(|side| side.to_program().expect("a law lists all of its variables")))
    };
    for hypothesis in law.hypotheses.iter().flat_map(|claim| claim.inequalities()) {
        let [p, q] = sides(hypothesis)?;
        if engine.compare(&p, &q, Scope::default())?.below() != Some(true) {
            return Ok(true);
        }
    }
    law.conclusion.inequalities().try_fold(true, |all, inequality| {
        let [p, q] = sides(inequality)?;
        Ok(all && related(engine, [&p, &q], Scope::default(), &[], [Some(true), None])?)
    })
}

/// Whether `law` has no variables, and the engine decides that its conclusion holds.
fn is_plainly_true(engine: &Engine, law: &Law) -> Result<bool> {
    law.conclusion.inequalities().try_fold(true, |all, (left, right)| {
        let Some((p, q)) = left.to_program().zip(right.to_program()) else { return Ok(false) };
        Ok(all && engine.compare(&p, &q, Scope::default())?.below() == Some(true))
    })
}
