//! Finds the proofs of answers that are already known: views of a distribution, and expectations.

mod against;
mod offered;
mod walk;

pub(crate) use offered::offered_by;

use super::Engine;
use crate::kernel::{Amount, Certificate, Dist, Error, ErrorKind, Expectations, Expected, Program};
use crate::kernel::{History, HistorySet, Proof, Query, Result, Run, Semantics, Statement, View};
use crate::limits::with_stack;

impl Certificate {
    /// One certificate for all of these, which must be one or more. A single one stays as it is.
    pub fn all(certificates: impl IntoIterator<Item = Self>) -> Self {
        let (mut statements, mut proofs) = (Vec::new(), Vec::new());
        for Self { statement, proof, .. } in certificates {
            match (statement, proof) {
                (Statement::All { statements: more }, Proof::All(theirs)) => {
                    statements.extend(more);
                    proofs.extend(theirs);
                }
                (statement, proof) => {
                    statements.push(statement);
                    proofs.push(proof);
                }
            }
        }
        match statements.len() {
            1 => Self::new(statements.remove(0), proofs.remove(0)),
            _ => Self::new(Statement::All { statements }, Proof::All(proofs)),
        }
    }
}

impl Statement {
    /// The statements of which this is the conjunction, or itself alone.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::All { statements } => statements,
            _ => std::slice::from_ref(self),
        }
    }

    /// The programs that it is about.
    pub fn subjects(&self) -> Vec<&Program> {
        match self {
            Self::Expect(table) => vec![&table.program],
            Self::All { statements } => statements.iter().flat_map(Self::subjects).collect(),
            _ => self.programs(),
        }
    }

    /// The programs and predicates that the checker will recurse over.
    pub(crate) fn programs(&self) -> Vec<&Program> {
        match self {
            Self::Order { .. } | Self::Theory { .. } => vec![],
            Self::Eval { program, .. }
            | Self::Census { program, .. }
            | Self::Measure { program, .. } => vec![program],
            Self::Compare { left, right, .. } | Self::Relate { left, right, .. } => {
                vec![left, right]
            }
            Self::Expect(table) => {
                table.asked().flat_map(Query::predicates).chain([&table.program]).collect()
            }
            Self::Network(figures) => vec![&figures.program],
            Self::All { statements } => statements.iter().flat_map(Self::programs).collect(),
        }
    }
}

impl Expectations {
    /// An empty table of `queries` on the output of `program`.
    pub fn new(program: Program, queries: Vec<Query>) -> Self {
        Self { program, max_len: None, queries, given: None, rows: Vec::new() }
    }

    /// Adds the claim that the queries have `values` on `input`, in approximant `n` or the limit.
    pub fn push(&mut self, input: Dist, n: Option<u32>, values: Vec<Amount>) {
        self.rows.push(Expected { input, n, values });
    }

    /// The same table with only the rows that are `chosen`, unless there are none.
    fn only(&self, chosen: impl Fn(&Expected) -> bool) -> Option<Self> {
        let rows: Vec<_> = self.rows.iter().filter(|row| chosen(row)).cloned().collect();
        (!rows.is_empty()).then(|| Self { rows, ..self.clone() })
    }

    /// One of its columns.
    fn column(&self, index: usize) -> Self {
        let row =
            |row: &Expected| Expected { values: vec![row.values[index].clone()], ..row.clone() };
        let (queries, rows) = (vec![self.queries[index].clone()], self.rows.iter().map(row));
        Self { queries, rows: rows.collect(), ..self.clone() }
    }
}

impl Engine {
    /// A certificate, for [`Self::check`], that `view` is true of `program` on `input`.
    pub fn certify_view(
        &self,
        program: &Program,
        input: &Dist,
        semantics: Semantics,
        view: View,
    ) -> Result<Certificate> {
        self.limits.admit(program)?;
        let run = with_stack(program.depth(), || view.sight().run(program, input, semantics));
        let proof = self.chains(&run, [&run.input]).map_err(too_large)?;
        let (program, input, Semantics { n, max_len }) =
            (program.clone(), input.clone(), semantics);
        Ok(Certificate::new(Statement::Measure { program, input, n, max_len, view }, proof))
    }

    /// A certificate, for [`Self::check`], of the values in `table`. It states that very table if
    /// one proof serves for all of it, and otherwise its parts.
    pub fn certify_expectations(&self, table: &Expectations) -> Result<Certificate> {
        self.limits.admit(&table.program)?;
        let width = table.queries.len();
        if width == 0 || table.rows.is_empty() || table.rows.iter().any(|r| r.values.len() != width)
        {
            return Err(Error::input("a table needs a query, a row, and a value for each pair"));
        }
        with_stack(2 * table.program.depth(), || self.tables(table)).map_err(too_large)
    }

    fn tables(&self, table: &Expectations) -> Result<Certificate> {
        let endless = |row: &Expected| row.values.contains(&Amount::Infinite);
        let columns = || {
            let parts = (0..table.queries.len()).map(|index| self.tables(&table.column(index)));
            parts.collect::<Result<Vec<_>>>().map(Certificate::all)
        };
        let certificate =
            |table: Expectations, proof| Certificate::new(Statement::Expect(table), proof);
        if let Some(infinite) = table.only(endless) {
            if table.queries.len() > 1 {
                return columns();
            }
            let finite = table.only(|row| !endless(row)).map(|finite| self.tables(&finite));
            let proof = walk::endless(&infinite, &self.limits)?;
            let parts = finite.transpose()?.into_iter().chain([certificate(infinite, proof)]);
            return Ok(Certificate::all(parts));
        }
        let proof = match walk::finite(table, self)? {
            Some(proof) => proof,
            // A query on its own may be a walk's, or see less than they all do.
            None if table.queries.len() > 1 && !table.sees_alike() => return columns(),
            None => match self.evaluation(table) {
                Err(error) if error.kind() == ErrorKind::Unbounded && table.queries.len() > 1 => {
                    return columns();
                }
                Err(error) if error.kind() == ErrorKind::Unbounded => return Err(no_rule()),
                proof => proof?,
            },
        };
        Ok(certificate(table.clone(), proof))
    }

    /// The chains of the limits in `table`. Its approximants need none.
    fn evaluation(&self, table: &Expectations) -> Result<Proof> {
        let (sight, limit) = (table.sight(), Semantics { n: None, max_len: table.max_len });
        let limits = table.rows.iter().filter(|row| row.n.is_none());
        let runs: Vec<_> = limits.map(|row| sight.run(&table.program, &row.input, limit)).collect();
        match runs.first() {
            Some(run) => self.chains(run, runs.iter().map(|run| &run.input)),
            None => Ok(Proof::Loops(Vec::new())),
        }
    }

    /// The chains for the program of `run` on each of `inputs`.
    fn chains<'a>(&self, run: &Run, inputs: impl IntoIterator<Item = &'a Dist>) -> Result<Proof> {
        let sets = inputs.into_iter().flat_map(Dist::support);
        let runs: Vec<_> = sets.map(|a| (&run.program, a.clone())).collect();
        match self.loop_proofs(&runs, run.semantics) {
            // A loop can `dup` for ever, but perhaps no long history is output.
            Err(error) if error.kind() == ErrorKind::Unbounded => {
                let mut max_len = 0;
                for (p, a) in &runs {
                    let law = self.eval(p, a, run.semantics)?;
                    let lengths = law.support().flat_map(HistorySet::iter).map(History::len);
                    max_len = lengths.fold(max_len, usize::max);
                }
                let loops = self.loop_proofs(&runs, Semantics::restricted(max_len))?;
                Ok(Proof::Bounded { max_len, loops })
            }
            loops => loops.map(Proof::Loops),
        }
    }
}

impl Expectations {
    /// Whether no query alone needs less of the output than all of them together.
    fn sees_alike(&self) -> bool {
        let alone = |query: &Query| {
            let queries = vec![query.clone()];
            Self { queries, given: self.given.clone(), ..Self::new(Program::skip(), vec![]) }
                .sight()
        };
        let kind = std::mem::discriminant(&self.sight());
        self.queries.iter().all(|query| std::mem::discriminant(&alone(query)) == kind)
    }
}

fn no_rule() -> Error {
    let cause = "the outputs can be of any length, and the kernel sums over those only for one \
                 packet in a program `enter; body*; exit` in which no other loop has a `dup`; \
                 with `max_len` (--max-len L) it checks the value on the short histories";
    Error::new(ErrorKind::Unbounded, cause)
}

/// Says of a refusal that it was the proof, not the answer, that met a limit.
pub(crate) fn too_large(error: Error) -> Error {
    if error.is_refusal() { error.at("the answer is too large to certify") } else { error }
}
