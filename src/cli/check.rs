//! `pnk check`.

use std::path::PathBuf;

use serde::Serialize;

use super::{Context, Verdict};
use crate::kernel::{ErrorKind, Program, Result, Statement};
use crate::protocol::Answer;
use crate::syntax::parse_certificate;

/// Have the kernel check a certificate, and print the statement that it has verified
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 1 if the certificate is rejected, or is not about what --against names.

Examples:
  pnk eval -e '(f<-1 + f<-2)*' --certify star.cert && pnk check star.cert
  pnk eval examples/ecmp.pnk --certify ecmp.cert && pnk check ecmp.cert --against examples/ecmp.pnk")]
pub(super) struct Args {
    /// The certificate, or - for standard input
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Confirm that it is about this program or theorem file; repeat it for each side of a comparison
    #[arg(long, value_name = "FILE")]
    against: Vec<String>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    #[derive(Serialize)]
    struct Accepted<'a> {
        accepted: bool,
        statement: &'a Statement,
    }
    let source = context.read(&args.certificate)?;
    let expected = |argument: &String| {
        let file = context.file_or_text("against", argument)?;
        Ok((file.name.clone(), context.program(&file)?))
    };
    let programs = args.against.iter().map(expected).collect::<Result<Vec<_>>>()?;
    let check = |certificate| {
        let theorem = context.engine.check(&certificate)?;
        if !programs.is_empty() {
            theorem.statement().is_about(&programs)?;
        }
        Ok(theorem)
    };
    let located = |certificate| check(certificate).map_err(|e: crate::Error| e.at(&source.name));
    match parse_certificate(&source, context.limits()).and_then(located) {
        Ok(theorem) => {
            let statement = theorem.statement();
            programs.iter().for_each(|named| context.remark("note", role(statement, named)));
            let json = Accepted { accepted: true, statement };
            context.answer(&json, || format!("certified: {statement}")).map(|()| Verdict::Yes)
        }
        Err(error) if error.kind() == ErrorKind::Rejected => {
            let json = Answer::Checked { accepted: false, reason: Some(error.to_string()) };
            context.answer(&json, || format!("rejected: {error}")).map(|()| Verdict::No)
        }
        Err(error) => Err(error),
    }
}

/// Says which of the programs of `statement` is the one that a file has.
fn role(statement: &Statement, (name, program): &(String, Program)) -> String {
    match (statement.parts(), &statement.subjects()[..]) {
        ([_], [left, right]) if left != right => {
            format!("{} is the program of {name}", if *left == program { "P" } else { "Q" })
        }
        _ => format!("the certificate is about the program of {name}"),
    }
}
