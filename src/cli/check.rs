//! `pnk check`.

use std::path::PathBuf;

use serde::Serialize;

use super::{Context, Verdict};
use crate::kernel::{Error, ErrorKind, Program, Result, Statement};
use crate::protocol::Answer;
use crate::prove;
use crate::syntax::{Parsed, is_tree, parse_certificate};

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
    let files = args.against.iter().map(|argument| Expected::read(argument, context));
    let files = files.collect::<Result<Vec<_>>>()?;
    let check = |certificate| {
        let theorem = context.engine.check(&certificate).map_err(|e| e.at(&source.name))?;
        confirm(theorem.statement(), &files, context).map_err(|e| e.at(&source.name))?;
        Ok(theorem)
    };
    match parse_certificate(&source, context.limits()).and_then(check) {
        Ok(theorem) => {
            let statement = theorem.statement();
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

/// A file that `--against` names.
struct Expected {
    name: String,
    program: Result<Program>,
    /// The file, if it has theorems of its own.
    theorems: Option<Parsed>,
}

impl Expected {
    fn read(argument: &str, context: &Context) -> Result<Self> {
        let source = context.file_or_text("against", argument)?;
        let name = source.name.clone();
        if is_tree(&source) {
            return Ok(Self { name, program: Ok(context.program(&source)?), theorems: None });
        }
        let parsed = context.parse(&source)?;
        match parsed.theorems.iter().any(|(_, imported)| !imported) {
            true => Ok(Self { name, program: parsed.program(), theorems: Some(parsed) }),
            false => Ok(Self { name, program: Ok(parsed.program()?), theorems: None }),
        }
    }
}

/// Rejects `statement` unless it is about each of `files`, and says how it is.
fn confirm(statement: &Statement, files: &[Expected], context: &Context) -> Result<()> {
    let mut programs = Vec::new();
    for Expected { name, program, theorems } in files {
        match (theorems, program, statement) {
            (Some(parsed), Err(_), _) | (Some(parsed), _, Statement::Theory { .. }) => {
                proves(statement, name, parsed)?;
                context
                    .remark("note", format_args!("the certificate proves each theorem of {name}"));
            }
            _ => programs.push((name.clone(), program.clone()?)),
        }
    }
    if !programs.is_empty() {
        statement.is_about(&programs)?;
    }
    programs.iter().for_each(|named| context.remark("note", role(statement, named)));
    Ok(())
}

/// Rejects `statement` unless it proves each theorem of `file` as it stands there.
fn proves(statement: &Statement, file: &str, parsed: &Parsed) -> Result<()> {
    let mut verdicts = prove::verdicts(parsed, statement)?.into_iter();
    verdicts.try_for_each(|(name, verdict)| {
        let fault = match verdict {
            prove::Verdict::Proved => return Ok(()),
            prove::Verdict::Refuted => "refutes",
            _ => "does not prove",
        };
        Err(Error::rejected(format!("it is valid, but {fault} `{name}` of {file}")))
    })
}

/// Says which of the programs of `statement` is the one that a file has.
fn role(statement: &Statement, (name, program): &(String, Program)) -> String {
    match (statement, &statement.subjects()[..]) {
        (Statement::Compare { .. } | Statement::Relate { .. }, [left, right]) if left != right => {
            format!("{} is the program of {name}", if *left == program { "P" } else { "Q" })
        }
        _ => format!("the certificate is about the program of {name}"),
    }
}
