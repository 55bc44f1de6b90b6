//! The engine agrees with every statement that the kernel accepts.
#![no_main]

use probnetkat::engine::{Limit, Weight};
use probnetkat::kernel::{Scope, Statement};
use probnetkat::syntax::parse_certificate;
use probnetkat::{Query, Semantics};
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let engine = engine();
    let Some(source) = source("a.cert", bytes) else { return };
    let certificate = parse_certificate(&source, engine.limits());
    let Ok(theorem) = certificate.and_then(|certificate| engine.check(&certificate)) else {
        return;
    };
    let agrees = match theorem.statement().clone() {
        Statement::Order { left, right, holds } => {
            engine.order(&left, &right).map(|order| order.holds() == holds)
        }
        Statement::Eval { program, input, n, max_len, result } => {
            engine.eval(&program, &input, Semantics { n, max_len }).map(|found| found == result)
        }
        Statement::Compare {
            left,
            right,
            scope: scope @ Scope { max_len: None, .. },
            relation,
        } => engine
            .compare(&left, &right, scope)
            .map(|found| !found.is_exact() || found.relation == relation),
        Statement::Census { program, input, count, .. } => {
            let found =
                engine.expect(&program, &input.into(), &Query::Sum(Weight::One), Semantics::LIMIT);
            found.map(|found| {
                matches!(found.limit, Limit::Unknown(_))
                    || found.limit == Limit::Exact(count.reduced())
            })
        }
        _ => return,
    };
    assert_ne!(agrees, Ok(false));
});
