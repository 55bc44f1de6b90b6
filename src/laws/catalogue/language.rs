//! §4: the monads, the primitives and the encodings.

use crate::engine::Weight;
use crate::kernel::{Dist, History, HistorySet, Kind, Monad, Packet, Program, Result};
use crate::laws::Law;
use crate::laws::confirm::{Limit, approximant, budget, claim, half_to_the, limit, run};
use crate::laws::draw::*;
use crate::laws::trial::{ensure, forall, same};

/// A function into measures that no program denotes: it is not even monotone.
fn arrow(noise: &Dist) -> impl Fn(&HistorySet) -> Dist {
    |a| noise.map(|c| if a.len() % 2 == 0 { c.union(a) } else { c.difference(a) })
}

/// μ >>= f, by the bind that the evaluator uses.
fn then(mu: &Dist, f: impl Fn(&HistorySet) -> Dist) -> Result<Dist> {
    mu.then(&budget(), |a| Ok(f(a)))
}

/// Whether the head of `h` satisfies `t`, by Boolean evaluation and not by Figure 2.
fn passes(h: &History, t: &Program) -> bool {
    Weight::Matches(t.clone()).of(h) == 1
}

/// The partial function f_p of an atomic program.
fn on_history(p: &Program, h: &History) -> Option<History> {
    let head = h.head();
    match p.kind() {
        Kind::Dup => History::new([head].into_iter().chain(h.iter()).cloned()),
        Kind::Set(field, value) => {
            let others = head.iter().filter(|(other, _)| *other != field);
            let entries = others.chain([(field, value)]).map(|(f, v)| (f.clone(), v.clone()));
            History::new([entries.collect()].into_iter().chain(h.iter().skip(1).cloned()))
        }
        _ => passes(h, p).then(|| h.clone()),
    }
}

/// π!, over the fields of the default shape.
fn assign(packet: &Packet) -> Program {
    let fields = crate::arbitrary::Shape::default().fields;
    Program::seq(fields.iter().map(|field| Program::set(field.clone(), packet.get(field).clone())))
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "monad-left-identity",
            &["eq:monad-left-id"],
            "η(a) >>= f = f(a)",
            forall!((set, measure), |a, nu| {
                let f = arrow(&nu);
                same(Dist::dirac(a.clone()).bind(&f), f(&a))?;
                same(then(&Dist::unit(a.clone()), &f)?, f(&a))?;
                Ok(f(&a).len() > 1)
            }),
        ),
        Law::new(
            "monad-right-identity",
            &["eq:monad-right-id"],
            "μ >>= η = μ",
            forall!((measure), |mu| {
                same(&mu.bind(|a| Dist::dirac(a.clone())), &mu)?;
                same(&then(&mu, |a| Dist::unit(a.clone()))?, &mu)?;
                Ok(mu.len() > 1)
            }),
        ),
        Law::new(
            "monad-associativity",
            &["eq:monad-assoc"],
            "(μ >>= f) >>= g = μ >>= λa. f(a) >>= g",
            forall!((measure, measure, measure), |mu, nu, rho| {
                let (f, g) = (arrow(&nu), arrow(&rho));
                let nested = mu.bind(|a| f(a).bind(&g));
                same(&mu.bind(&f).bind(&g), &nested)?;
                same(&then(&then(&mu, &f)?, &g)?, &nested)?;
                Ok([&mu, &nu, &rho].iter().all(|m| m.len() > 1))
            }),
        ),
        Law::new(
            "monads-agree",
            &["fig:probnetkat"],
            "without choice, the probability monad gives η of the identity monad's result",
            forall!((deterministic, up_to(3), input), |p, n, a| {
                let b: HistorySet = approximant(&p, n, &a)?;
                same(approximant(&p, n, &a)?, Dist::dirac(b.clone()))?;
                let coin = Program::choice(prob(1, 2), p.clone(), p);
                let refused = approximant::<HistorySet>(&coin, n, &a).is_err();
                ensure(refused, "the identity monad gives a choice a meaning")?;
                Ok(!b.is_empty() && b != a)
            }),
        ),
        Law::new(
            "operators-on-kernels",
            &["fig:probnetkat", "sec:DCPO"],
            "&, ; and ⊕ on programs are &, >>= and the convex sum on their outputs",
            forall!((star_free, star_free, probability, input), |p, q, r, a| {
                let (mu, nu) = (run(&p, &a)?, run(&q, &a)?);
                let both = [p.clone(), q.clone()];
                same(run(&Program::par(both.clone()), &a)?, mu.par(&nu))?;
                same(run(&Program::seq(both), &a)?, mu.then(&budget(), |b| run(&q, b))?)?;
                same(run(&Program::choice(r.clone(), p, q), &a)?, mu.convex(&r, &nu))?;
                Ok(mu != nu && mu.len() + nu.len() > 2)
            }),
        ),
        Law::new(
            "deterministic-star",
            &["fig:probnetkat"],
            "without choice, p* is the union of the powers of p",
            forall!((deterministic, input), |p, a| {
                let short = |b: &HistorySet| b.filter(|h| h.len() <= crate::laws::confirm::LENGTH);
                let (mut all, mut new) = (short(&a), short(&a));
                while !new.is_empty() {
                    let next = limit(&p, &new)?;
                    same(next.len(), 1)?;
                    new = next.support().flat_map(|b| b.iter().cloned()).collect();
                    (all, new) = (all.union(&new), new.difference(&all));
                }
                same(limit(&p.star(), &a)?, Dist::dirac(all.clone()))?;
                Ok(all != a)
            }),
        ),
        Law::new(
            "predicates-are-boolean",
            &["sec:syntax"],
            "predicates obey the laws of complement, distribution and De Morgan",
            forall!((guard, guard, guard), |t, u, v| {
                let names = [("t", &t), ("u", &u), ("v", &v)];
                claim("t & !t == skip", &names)?;
                claim("t; !t == drop", &names)?;
                claim("t & u;v == (t & u); (v & t)", &names)?;
                claim("!(t & u) == !u; !t", &names)?;
                Ok(t != u && u != v && t != v)
            }),
        ),
        Law::new(
            "if-encoding",
            &["sec:syntax"],
            "if t then p else q runs p on what passes t, and q on the rest",
            forall!((guard, star_free, star_free, large_input), |t, p, q, a| {
                let yes = a.filter(|h| passes(h, &t));
                let no = a.difference(&yes);
                let expected = run(&p, &yes)?.par(&run(&q, &no)?);
                same(run(&Program::if_then_else(t, p, q)?, &a)?, expected)?;
                Ok(!yes.is_empty() && !no.is_empty())
            }),
        ),
        Law::new(
            "while-encoding",
            &["sec:syntax"],
            "while t do p = if t then (p; while t do p) else skip, and t fails on its output",
            forall!((guard, coin), |t, p| {
                let w = Program::while_do(t.clone(), p.clone())?;
                let names = [("t", &t), ("p", &p), ("w", &w)];
                claim("w == if t then (p; w) else skip", &names)?;
                claim("w; t == drop", &names)?;
                Ok(claim("!t <= w", &names)?.not_above.is_some())
            }),
        ),
        Law::new(
            "predicates-filter",
            &["lem:pred-charact"],
            "⟦t⟧(a) = η(a ∩ b_t)",
            forall!((predicate, large_input, input), |t, a, others| {
                let all = a.union(&others);
                let passing: HistorySet = approximant(&t, 0, &all)?;
                same(&passing, &all.filter(|h| passes(h, &t)))?;
                let kept = a.intersection(&passing);
                same(run(&t, &a)?, Dist::dirac(kept.clone()))?;
                Ok(!kept.is_empty() && kept != a)
            }),
        ),
        Law::new(
            "atoms-map-histories",
            &["lem:nk-prim-charact", "lem:atomic-programs-cont"],
            "⟦p⟧(a) = η{f_p(h) | h ∈ a} for a predicate, a modification or dup",
            forall!((atom, input), |p, a| {
                let image: HistorySet = a.iter().filter_map(|h| on_history(&p, h)).collect();
                same(run(&p, &a)?, Dist::dirac(image.clone()))?;
                Ok(!image.is_empty() && image != a)
            }),
        ),
        Law::new(
            "continuous-distribution",
            &["thm:pnk-may-be-continuous"],
            "p; (dup; p)* has 2ⁿ equally likely outcomes up to length n, so no point has mass",
            forall!((packet, packet, packet, up_to(4)), |pi0, pi1, start, n| {
                let p = Program::choice(prob(1, 2), assign(&pi0), assign(&pi1));
                let program = Program::seq([p.clone(), Program::seq([Program::dup(), p]).star()]);
                let (n, a) = (n as usize, History::from(start).into());
                let mu = Limit::of(&program, &a, n)?.dist;
                let weight = half_to_the(if pi0 == pi1 { 0 } else { n });
                mu.iter().try_for_each(|(b, r)| same((b.len(), r), (n, &weight)))?;
                Ok(pi0 != pi1 && n > 0)
            }),
        ),
    ]
}
