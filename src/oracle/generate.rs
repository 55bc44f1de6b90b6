//! Random requests within a fragment.

use super::{Fragment, Gen, Operation, Request, Shape};
use crate::arbitrary::{below, pick, probability};
use crate::kernel::{Basis, Dist, History, HistorySet, Kind, Prob, Program, Result};
use crate::kernel::{Semantics, Value};
use crate::tree::with_children;

impl Fragment {
    /// A random request that it admits. Fails if it has no field or leaves nothing to ask.
    pub fn request(&self, g: &mut Gen) -> Result<Request> {
        self.validate()?;
        let share = |op: &Operation| match op {
            Operation::Eval => 40,
            Operation::Order => 5,
            Operation::Compare if self.histories => 20,
            Operation::Restrict | Operation::Transform | Operation::Compare => 2,
        };
        let lots: Vec<_> = self.operations.iter().flat_map(|op| vec![*op; share(op)]).collect();
        let operation = pick(g, &lots);
        let mut draw = Draw { shape: self.shape(g), fragment: self, g };
        Ok(match operation {
            Operation::Eval => draw.eval(),
            Operation::Order => draw.order(),
            Operation::Restrict => {
                let universe = draw.universe();
                Request::Restrict { dist: draw.dist(&universe), to: draw.part(&universe) }
            }
            Operation::Transform => draw.transform(),
            Operation::Compare if self.histories && self.dup && self.star && self.limits => {
                draw.compare_walks()
            }
            Operation::Compare => draw.compare(),
        })
    }

    /// A few of the fields and values, so that tests match and histories collide.
    fn shape(&self, g: &mut Gen) -> Shape {
        let values = self.given_values().unwrap_or_else(|| {
            let texts: &[&str] = match below(g, 16) {
                0 => &["0", "1", "h1", "h2", "10.0.0.1", "256"],
                _ => &["0", "1", "2"],
            };
            texts.iter().map(|text| text.parse::<Value>().expect("a value")).collect()
        });
        Shape {
            fields: some(g, &self.fields, &[1, 1, 2, 2, 3]),
            values: some(g, &values, &[2, 3]),
            dup: self.dup,
            star: self.star,
            choice: self.choice,
            extended: false,
        }
    }
}

/// One of `counts` of `items`, or all if there are fewer, in a random order.
fn some<T: Clone>(g: &mut Gen, items: &[T], counts: &[usize]) -> Vec<T> {
    let mut rest = items.to_vec();
    let count = pick(g, counts).min(rest.len());
    (0..count).map(|_| rest.swap_remove(below(g, rest.len()))).collect()
}

/// `p` with `&` and `;` of many operands in place of nested ones.
fn flattened(p: &Program) -> Program {
    let spliced = |q: Program| match (p.kind(), q.kind()) {
        (Kind::Par(_), Kind::Par(qs)) | (Kind::Seq(_), Kind::Seq(qs)) => qs.clone(),
        _ => vec![q],
    };
    with_children(p, p.kind().children().map(flattened).flat_map(spliced).collect())
        .expect("a predicate stays one")
}

struct Draw<'a> {
    fragment: &'a Fragment,
    shape: Shape,
    g: &'a mut Gen,
}

impl Draw<'_> {
    fn one_in(&mut self, n: usize) -> bool {
        below(self.g, n) == 0
    }

    fn program(&mut self, size: usize) -> Program {
        if self.fragment.guarded {
            return self.guarded(size);
        }
        let p = self.shape.program(self.g, size);
        if self.one_in(3) { flattened(&p) } else { p }
    }

    fn guarded(&mut self, size: usize) -> Program {
        if size <= 2 {
            return self.shape.program(self.g, 1);
        }
        let left = 1 + below(self.g, size - 2);
        let right = size - 1 - left;
        match below(self.g, 10) {
            0 if size <= 5 => self.shape.predicate(self.g, size),
            0..2 if self.shape.star => {
                let body = self.guarded(size - 2);
                self.repeat(body)
            }
            2..4 => Program::if_then_else(self.test(), self.guarded(left), self.guarded(right))
                .expect("a predicate"),
            4..8 if self.shape.choice => {
                Program::choice(probability(self.g), self.guarded(left), self.guarded(right))
            }
            _ => Program::seq([self.guarded(left), self.guarded(right)]),
        }
    }

    fn test(&mut self) -> Program {
        let size = pick(self.g, &[1, 1, 2, 2, 3]);
        self.shape.predicate(self.g, size)
    }

    /// `body*` or `while t do body`.
    fn repeat(&mut self, body: Program) -> Program {
        match self.fragment.guarded || self.one_in(3) {
            true => Program::while_do(self.test(), body).expect("a predicate"),
            false => body.star(),
        }
    }

    /// `p` and a small program, joined by any operator, in either order.
    fn extend(&mut self, p: Program) -> Program {
        let size = pick(self.g, &[1, 1, 1, 3]);
        let q = self.program(size);
        let [p, q] = if self.one_in(2) { [p, q] } else { [q, p] };
        match below(self.g, 5) {
            0..2 if self.shape.choice => Program::choice(probability(self.g), p, q),
            2 if !self.fragment.guarded => Program::par([p, q]),
            _ => Program::seq([p, q]),
        }
    }

    /// A small program that changes its packet, as the body of a loop must to matter.
    fn action(&mut self) -> Program {
        let (field, value) = (pick(self.g, &self.shape.fields), pick(self.g, &self.shape.values));
        let dup = self.shape.dup && self.one_in(4);
        self.extend(if dup { Program::dup() } else { Program::set(field, value) })
    }

    /// A program of one of the forms that uniform drawing seldom gives, or else of any form.
    fn subject(&mut self) -> Program {
        match below(self.g, 16) {
            0..3 if self.shape.star => {
                let body = self.action();
                let repeated = self.repeat(body);
                if self.one_in(2) { self.extend(repeated) } else { repeated }
            }
            3 if self.shape.star => {
                let body = self.action();
                let inner = self.repeat(body);
                let body = self.extend(inner);
                self.repeat(body)
            }
            4 if !self.fragment.guarded => {
                let p = self.action();
                Program::par([p.clone(), if self.one_in(2) { p } else { self.action() }])
            }
            5 => {
                let innermost = self.action();
                (0..4 + below(self.g, 4)).fold(innermost, |p, _| self.extend(p))
            }
            _ => {
                let size = 3 + below(self.g, 10);
                self.program(size)
            }
        }
    }

    fn eval(&mut self) -> Request {
        let (program, fragment) = (self.subject(), self.fragment);
        let input = match fragment.guarded {
            true => self.shape.history(self.g).into(),
            false => self.shape.set(self.g),
        };
        let approximate = self.one_in(if program.has_star() { 2 } else { 8 });
        let n = (!fragment.limits || fragment.approximants && approximate)
            .then(|| pick(self.g, &[0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 5, 6, 7, 9]));
        let cut = match n.is_none() && program.grows() {
            true => !self.one_in(16),
            false => self.one_in(6),
        };
        let max_len = (cut && fragment.max_len && fragment.dup)
            .then(|| pick(self.g, &[1, 2, 2, 2, 3, 3, 3, 4, 6]));
        Request::Eval { program, input, semantics: Semantics { n, max_len } }
    }

    fn universe(&mut self) -> HistorySet {
        (0..5).map(|_| self.shape.history(self.g)).collect()
    }

    /// Some of `universe`, and now and then a history from outside it.
    fn part(&mut self, universe: &HistorySet) -> HistorySet {
        let stranger = self.one_in(3).then(|| self.shape.history(self.g));
        universe.filter(|_| self.one_in(2)).iter().cloned().chain(stranger).collect()
    }

    /// `mu`, cut down until the fragment admits it.
    fn fitted(&mut self, mut mu: Dist) -> Dist {
        if !self.fragment.choice {
            mu = Dist::dirac(pick(self.g, &mu.support().collect::<Vec<_>>()).clone());
        }
        if self.fragment.guarded {
            mu = mu.map(|a| a.iter().take(1).cloned().collect());
        }
        mu
    }

    fn dist(&mut self, universe: &HistorySet) -> Dist {
        let mu = self.shape.dist_on(self.g, universe);
        self.fitted(mu)
    }

    fn order(&mut self) -> Request {
        let universe = self.universe();
        let left = self.dist(&universe);
        let right = match below(self.g, 4) {
            0 => self.dist(&universe),
            1 => return self.regrouped(&universe),
            // Above `left`, or nearly so.
            kind => {
                let above = left.bind(|a| {
                    let [b, c] = [(); 2].map(|()| a.union(&universe.filter(|_| self.one_in(3))));
                    Dist::dirac(b).convex(&probability(self.g), &Dist::dirac(c))
                });
                if kind == 2 { above } else { above.map(|a| a.filter(|_| !self.one_in(8))) }
            }
        };
        Request::Order { left, right: self.fitted(right) }
    }

    /// Mass on a and b, against mass on a ∪ b and a ∩ b. The second is at least as likely in every
    /// basic open set, and yet not above the first unless one of a and b includes the other.
    fn regrouped(&mut self, universe: &HistorySet) -> Request {
        let [a, b] = [(); 2].map(|()| self.part(universe));
        let (rest, r) = (self.dist(universe), probability(self.g));
        let even = |a, b| {
            let half = Prob::ratio(1, 2);
            Dist::dirac(a).convex(&half, &Dist::dirac(b)).convex(&r, &rest)
        };
        let right = even(a.union(&b), a.intersection(&b));
        Request::Order { left: self.fitted(even(a, b)), right: self.fitted(right) }
    }

    fn transform(&mut self) -> Request {
        let universe = self.universe();
        let histories: Vec<History> = self.part(&universe).iter().cloned().collect();
        let basis = Basis::new(some(self.g, &histories, &[4])).expect("a few distinct histories");
        Request::Transform { dist: self.dist(&universe), basis }
    }

    /// Two loops that record, which are often alike on short histories. Now and then, no loops.
    fn compare_walks(&mut self) -> Request {
        if self.one_in(4) {
            return self.compare();
        }
        self.shape.values.truncate(2);
        self.shape.fields.truncate(pick(self.g, &[1, 1, 2]));
        let coins = self.shape.choice && self.one_in(2);
        (self.shape.star, self.shape.dup, self.shape.choice) = (false, false, coins);
        let (left, right) =
            if coins || self.fragment.guarded { self.guarded_walks() } else { self.free_walks() };
        match self.one_in(2) {
            true => Request::Compare { left, right },
            false => Request::Compare { left: right, right: left },
        }
    }

    /// Two programs without choice.
    fn free_walks(&mut self) -> (Program, Program) {
        let [p, q] = [3, 2].map(|most| {
            let size = 1 + below(self.g, most);
            self.program(size)
        });
        let step = Program::seq([p, Program::dup()]);
        let seq = |ps: &[&Program]| Program::seq(ps.iter().copied().cloned());
        let (steps, either) =
            (|n| Program::seq(vec![step.clone(); n]), Program::par([step.clone(), q.clone()]));
        let (walk, more) = (step.clone().star(), q.clone().star());
        match below(self.g, 6) {
            0 => {
                (seq(&[&step, &seq(&[&q, &step]).star()]), seq(&[&seq(&[&step, &q]).star(), &step]))
            }
            1 => (either.star(), seq(&[&more, &seq(&[&step, &more]).star()])),
            2 => (either.star(), seq(&[&more, &walk])),
            3 => (seq(&[&q, &walk]), seq(&[&walk, &q])),
            4 => (steps(4 + below(self.g, 2)).star(), steps(6 + below(self.g, 2)).star()),
            _ => (walk, Program::par((0..4 + below(self.g, 5)).map(steps))),
        }
    }

    /// Two programs that keep one packet in flight, and start alike whatever the packet.
    fn guarded_walks(&mut self) -> (Program, Program) {
        let (field, values) = (self.shape.fields[0].clone(), self.shape.values.clone());
        let (test, stop) =
            (Program::test(field.clone(), values[0].clone()), values[values.len() - 1].clone());
        let start = Program::seq(
            self.shape.fields.iter().map(|f| Program::set(f.clone(), values[0].clone())),
        );
        let size = pick(self.g, &[1, 1, 3]);
        let onward = self.guarded(size);
        let mut round = || {
            let step = match self.shape.choice {
                true => Program::choice(
                    probability(self.g),
                    Program::set(field.clone(), stop.clone()),
                    onward.clone(),
                ),
                false => onward.clone(),
            };
            Program::seq([step, Program::dup()])
        };
        let (body, other) = (round(), round());
        let repeat =
            |body: &Program| Program::while_do(test.clone(), body.clone()).expect("a test");
        let once = |rest, _| {
            Program::if_then_else(test.clone(), Program::seq([body.clone(), rest]), Program::skip())
                .expect("a test")
        };
        let right = match below(self.g, 4) {
            0 => once(repeat(&body), 0),
            1 => repeat(&other),
            2 => (0..4).fold(repeat(&other), once),
            _ => (0..4 + below(self.g, 5)).fold(Program::drop(), once),
        };
        (Program::seq([start.clone(), repeat(&body)]), Program::seq([start, right]))
    }

    /// The two sides of a law or of a plausible one, or two unrelated programs.
    fn compare(&mut self) -> Request {
        self.shape.star &= self.fragment.limits;
        // Histories stay bounded.
        self.shape.dup &= self.one_in(2);
        self.shape.star &= !self.shape.dup;
        self.shape.values.truncate(2);
        self.shape.fields.truncate(pick(self.g, &[1, 1, 1, 2]));
        let [p, q, r] = [3, 1, 1].map(|most| {
            let size = 1 + below(self.g, most + 1);
            self.program(size)
        });
        let (seq, par) = (
            |p: &Program, q: &Program| Program::seq([p.clone(), q.clone()]),
            |p: &Program, q: &Program| Program::par([p.clone(), q.clone()]),
        );
        let (free, weight) = (!self.fragment.guarded, probability(self.g));
        let choice =
            |p: &Program, q: &Program| Program::choice(weight.clone(), p.clone(), q.clone());
        let (left, right) = match below(self.g, 10) {
            0 if free => (par(&p, &q), p),
            1 if free => (seq(&p, &par(&q, &r)), par(&seq(&p, &q), &seq(&p, &r))),
            2 if free && self.shape.star => (p.clone().star(), par(&Program::skip(), &p)),
            3 if self.shape.choice => (choice(&p, &q), choice(&q, &p)),
            4 if self.shape.choice => (choice(&p, &Program::drop()), p),
            5 => (seq(&p, &q), seq(&q, &p)),
            6 => (seq(&self.test(), &p), p),
            // Alike on each packet, but not in how the packets' fates are correlated.
            7..9 if self.shape.choice => {
                let (t, coin) = (self.shape.predicate(self.g, 1), choice(&q, &r));
                let twice = Program::if_then_else(t, coin.clone(), coin.clone());
                (twice.expect("a predicate"), coin)
            }
            _ => (p, self.extend(q)),
        };
        match self.one_in(2) {
            true => Request::Compare { left, right },
            false => Request::Compare { left: right, right: left },
        }
    }
}
