//! What the commands that ask about a program's output share.

use std::path::PathBuf;

use super::Context;
use super::table::readable;
use crate::ask::Question;
use crate::kernel::{
    Dist, Error, ErrorKind, HistorySet, Program, Query, Rational, Result, Semantics,
};
use crate::syntax::{Names, parse_input};

pub(super) const QUERIES: &str = "\
Queries:
  nonempty             1 if any history is output
  exists(PREDICATE)    1 if some head matches
  forall(PREDICATE)    1 if every head matches, as when there is none
  contains(SET)        1 if the output includes SET, that is, lies in B_SET
  size                 the number of histories
  count(PREDICATE)     the number of histories whose head matches
  length               the number of packets in all histories
  path-length          the sum of the paper's path length, length/2 + 1
  crossings(FROM, TO)  how often a packet matching FROM is directly followed by one matching TO
  average(QUERY)       the mean over the histories of one of the five sums; not monotone
  QUERY >= 3           1 if the query compares so; also = != < <= >";

/// `[--input SET] [--given EVENT] [--max-len L]`.
#[derive(clap::Args)]
pub(super) struct QuestionArgs {
    /// The input: a set or a distribution, as a file, as JSON, or in a short form such as
    /// 'sw=1,dst=h3', '{[f=1], [f=2]::[f=1]}' or '1/3: {[f=1]}, 2/3: {}' [default: one packet whose
    /// fields are all 0]
    #[arg(short, long, value_name = "SET")]
    pub input: Option<String>,
    /// Condition on an event: a predicate that some head matches, or a query that is 0 or 1
    #[arg(long, value_name = "EVENT")]
    pub given: Option<String>,
    /// Keep only the histories of at most L packets
    #[arg(long, value_name = "L")]
    pub max_len: Option<usize>,
}

impl QuestionArgs {
    pub fn input(&self, context: &Context) -> Result<Dist> {
        self.input.as_ref().map_or(Ok(Dist::dirac(HistorySet::initial())), |argument| {
            parse_input(&context.file_or_text("input", argument)?, context.limits())
        })
    }

    /// The question about a program, whose `names` the event may use, in approximant `n`.
    pub fn about(
        &self,
        (program, names): (Program, &Names),
        input: Dist,
        n: Option<u32>,
        context: &Context,
    ) -> Result<Question> {
        context.check_constants()?;
        let event =
            self.given.as_ref().map(|text| Query::parse_event(text, names, context.limits()));
        let question = Question::new(program).on(input).given(event.transpose()?);
        Ok(question.under(Semantics { n, max_len: self.max_len }))
    }
}

/// `[--csv] [--plot OUT] [--certify OUT]`, for an answer that is a table.
#[derive(clap::Args)]
pub(super) struct TableArgs {
    /// Print comma-separated values
    #[arg(long)]
    pub csv: bool,
    /// Draw the table, as SVG
    #[arg(long, value_name = "OUT")]
    pub plot: Option<PathBuf>,
    /// Have the kernel check the table, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    pub certify: Option<PathBuf>,
}

impl TableArgs {
    /// Refuses options that ask for two formats.
    pub fn check(&self, context: &Context) -> Result<()> {
        match self.csv && context.json {
            true => Err(Error::input("give `--csv` or `--json`, not both")),
            false => Ok(()),
        }
    }
}

pub(super) fn queries(texts: &[String], names: &Names, context: &Context) -> Result<Vec<Query>> {
    texts.iter().map(|text| Query::parse_with(text, names, context.limits())).collect()
}

pub(super) fn warn(warnings: Vec<String>, context: &Context) {
    warnings.iter().for_each(|warning| context.remark("warning", warning));
}

/// `E[query]` or `E[query | event]`.
pub(super) fn title(query: &Query, question: &Question) -> String {
    question.given.as_ref().map_or(format!("E[{query}]"), |event| format!("E[{query} | {event}]"))
}

/// A fraction, with its decimal unless the two are the same.
pub(super) fn with_decimal(value: &Rational) -> String {
    match (value.to_string(), readable(value)) {
        (exact, decimal) if exact == decimal => exact,
        (exact, decimal) => format!("{exact} ({decimal})"),
    }
}

/// A refusal for size, with the way to get an estimate all the same.
pub(super) fn or_sample(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Limit("outcomes" | "histories" | "states" | "work") => {
            Error::new(error.kind(), format!("{error}; `pnk sample` gives an estimate"))
        }
        _ => error,
    }
}

/// A number for a spreadsheet: a plain decimal of up to 15 digits.
pub(super) fn cell(value: &Rational) -> String {
    crate::syntax::decimal(value, 15).trim_start_matches('≈').into()
}
