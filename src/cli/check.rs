//! `pnk check`.

use std::path::PathBuf;

use serde::Serialize;

use super::compare::{directions, verdict};
use super::inputs::describe;
use super::{Context, Verdict};
use crate::kernel::{Count, ErrorKind, Result, Semantics, Statement, Tables};
use crate::protocol::Answer;
use crate::syntax::parse_certificate;

/// Have the kernel check a certificate, and print the statement that it has verified
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 1 if the certificate is rejected.

Example:
  pnk eval -e '(f<-1 + f<-2)*' --certify star.cert && pnk check star.cert")]
pub(super) struct Args {
    /// The certificate, or - for standard input
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    #[derive(Serialize)]
    struct Accepted<'a> {
        accepted: bool,
        statement: &'a Statement,
    }
    let source = context.read(&args.certificate)?;
    let check = |certificate| context.engine.check(&certificate).map_err(|e| e.at(&source.name));
    match parse_certificate(&source, context.limits()).and_then(check) {
        Ok(theorem) => {
            let statement = theorem.statement();
            context.answer(&Accepted { accepted: true, statement }, || in_words(statement))?;
            Ok(Verdict::Yes)
        }
        Err(error) if error.kind() == ErrorKind::Rejected => {
            let json = Answer::Checked { accepted: false, reason: Some(error.to_string()) };
            context.answer(&json, || format!("rejected: {error}"))?;
            Ok(Verdict::No)
        }
        Err(error) => Err(error),
    }
}

fn in_words(statement: &Statement) -> String {
    match statement {
        Statement::Order { left, right, holds } => {
            let sign = if *holds { "⊑" } else { "⋢" };
            format!("certified: left {sign} right\nleft:\n{left}\nright:\n{right}")
        }
        Statement::Theory { theorems } => {
            let theorems = serde_json::to_string_pretty(theorems).expect("theorems are JSON");
            format!("certified: these theorems\n{theorems}")
        }
        Statement::Eval { program, input, n, max_len, result } => {
            let semantics = describe(Semantics { n: *n, max_len: *max_len });
            format!("certified: {semantics}\nprogram: {program}\ninput: {input}\nresult:\n{result}")
        }
        Statement::Compare { left, right, scope, relation } => {
            format!("certified: {}\nP: {left}\nQ: {right}", verdict(*relation, *scope))
        }
        Statement::Relate { left, right, scope, modulo, below, above } => {
            let claim = directions([*below, *above], *scope, modulo);
            format!("certified: {claim}\nP: {left}\nQ: {right}")
        }
        Statement::Census { program, input, count, tables } => format!(
            "certified: expected counts in the exact limit\nprogram: {program}\ninput: {{{input}}}\n\
             output histories: {count}{}",
            tables.as_ref().map(tables_in_words).unwrap_or_default()
        ),
        _ => format!("certified: {}", serde_json::json!(statement)),
    }
}

fn tables_in_words(Tables { fields, heads, hops, offered }: &Tables) -> String {
    let rows = |rows: &[Count]| {
        rows.iter().map(|row| format!("\n  {}  {}", row.at, row.count)).collect::<String>()
    };
    let fields = fields.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    let hops: String =
        hops.iter().map(|hop| format!("\n  {} → {}  {}", hop.from, hop.to, hop.count)).collect();
    let offered =
        offered.as_ref().map(|offered| format!("\nheads before the last factor:{}", rows(offered)));
    format!(
        "\nheads, by {fields}:{}\nadjacent packets:{hops}{}",
        rows(heads),
        offered.unwrap_or_default()
    )
}
