//! What parses expands to a core program that prints back, the engine's answers on it satisfy the
//! kernel, and a sampled run gives one of its outcomes.
#![no_main]

use probnetkat::ask::Question;
use probnetkat::syntax::{Names, Options, parse_model, print_expanded};
use probnetkat::{ErrorKind, HistorySet, Packet, Semantics, export};
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (engine, input) = (engine(), HistorySet::initial());
    let Some(source) = source("a.pnk", bytes) else { return };
    let options = Options::default()
        .with_text("lib", "const loss = 1/10  let lossy(p) = drop +[loss] p")
        .with_text("self", &source.text)
        .with_constant("loss", "1/4");
    let Ok(parsed) = parse_model(&source, &Names::default(), &options, engine.limits()) else {
        return;
    };
    let Ok(program) = parsed.program() else { return };
    for text in [program.to_string(), print_expanded(&program, &parsed.definitions)] {
        assert_eq!(probnetkat::parse(&text).as_ref(), Ok(&program));
    }

    let both = [
        engine.eval(&program, &input, Semantics::approximant(2)),
        engine.reference(&program, &input, Semantics::approximant(2)),
    ];
    if let [Ok(fast), Ok(literal)] = both {
        assert_eq!(fast, literal);
        let question = Question::new(program.clone()).under(Semantics::approximant(2));
        if let Ok(run) = engine.trace(&question, 0, 10) {
            assert!(!literal.weight(&run.output).is_zero());
        }
        if export::prism(&program, &Packet::default(), engine.limits()).is_ok() {
            assert!(literal.support().all(|output| output.len() <= 1));
        }
    }
    let certified = engine.certify(&program, &input, Semantics::restricted(3));
    if let Err(error) = certified.and_then(|(_, certificate)| engine.check(&certificate)) {
        assert!(matches!(error.kind(), ErrorKind::Limit(_)), "{error}");
    }
});
