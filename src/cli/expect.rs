//! `pnk expect`.

use serde_json::{Value, json};

use super::inputs::ProgramArgs;
use super::table::{readable, table};
use super::{Context, Verdict};
use crate::engine::{Expectation, Limit, Query};
use crate::kernel::{Rational, Result, Semantics};

/// Compute the expected value of a query, at each approximant and in the limit
#[derive(clap::Args)]
#[command(after_help = "\
Queries:
  nonempty             1 if any history is output
  size                 the number of histories
  count(PREDICATE)     the number of histories whose head matches
  path-length          the sum of the paper's path length, length/2 + 1
  crossings(FROM, TO)  how often a packet matching FROM is directly followed by one matching TO
  contains(SET)        1 if the output includes SET, that is, lies in B_SET
  average(QUERY)       the mean over the histories of one of the four sums; not monotone

Example:
  pnk expect examples/ecmp.pnk -q 'crossings(sw=1, sw=2)' -n 3")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// The query; its predicates may use the program's names
    #[arg(short, long, default_value = "nonempty")]
    query: String,
    /// The input, as for `pnk eval`
    #[arg(short, long, value_name = "SET")]
    input: Option<String>,
    /// Show the approximants 0 to N [default: 5 for a program with a star, and none otherwise]
    #[arg(short, value_name = "N")]
    n: Option<u32>,
    /// Show only the limit
    #[arg(long, conflicts_with = "n")]
    only_limit: bool,
    /// Let the query see only the histories of at most L packets
    #[arg(long, value_name = "L")]
    max_len: Option<usize>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let (program, names) = context.program_and_names(&args.program.source(context)?)?;
    let query = Query::parse(&args.query, &names, context.limits())?;
    let n = args.n.or((program.has_star() && !args.only_limit).then_some(5));
    let semantics = Semantics { n, max_len: args.max_len };
    let input = context.input(args.input.as_deref())?;
    for field in query.unset_fields(&program, &input) {
        context.remark(
            "warning",
            format_args!(
                "neither the program nor the input has the field `{field}`, so it is always 0"
            ),
        );
    }
    let Expectation { approximants, limit } =
        context.engine.expect(&program, &input, &query, semantics)?;

    let row = |name: String, value: &Rational| vec![name, readable(value), value.to_string()];
    let mut rows = vec![vec!["n".into(), "decimal".into(), format!("E[{query}]")]];
    rows.extend(approximants.iter().enumerate().map(|(n, value)| row(n.to_string(), value)));
    let (last, value) = match &limit {
        Limit::Exact(value) => (row("limit".into(), value), json!(value)),
        Limit::Infinite => (vec!["limit".into(), "infinite".into()], json!("infinite")),
        Limit::Unknown(reason) if approximants.is_empty() => return Err(reason.clone()),
        Limit::Unknown(reason) => {
            context.remark("note", format_args!("the limit was not computed: {reason}"));
            (vec!["limit".into(), "unknown".into()], Value::Null)
        }
    };
    rows.push(last);
    if let Some(max) = args.max_len {
        context
            .remark("note", format_args!("the query sees only histories of length at most {max}"));
    }
    if !query.is_monotone() {
        context.remark("note", "this query is not monotone, so its approximants need not rise or converge to the limit");
    }
    let approximants: Vec<_> =
        approximants.iter().enumerate().map(|(n, value)| json!({"n": n, "value": value})).collect();
    let json = json!({
        "query": query.to_string(), "monotone": query.is_monotone(), "max_len": args.max_len,
        "approximants": approximants, "limit": value,
    });
    let text = || match &limit {
        Limit::Exact(value) if rows.len() == 2 && readable(value) == value.to_string() => {
            format!("E[{query}] = {value}")
        }
        Limit::Exact(value) if rows.len() == 2 => {
            format!("E[{query}] = {value} ({})", readable(value))
        }
        _ => table(&rows),
    };
    context.answer(&json, text).map(|()| Verdict::Yes)
}
