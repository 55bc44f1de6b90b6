//! The `pnk` command. Its flags and output are stable; this module's Rust items are not.
//!
//! Each command is a file with its arguments, `Args`, and `run(Args, &Context) -> Result<Verdict>`.

mod check;
mod compare;
mod conform;
mod conjecture;
mod context;
mod distribution;
mod eval;
mod expect;
mod explain;
mod export;
mod inputs;
mod laws;
mod loops;
mod measures;
mod net;
mod output;
mod paper;
mod prove;
mod question;
mod repl;
mod sample;
mod sweep;
mod table;
mod texts;
mod tutorial;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::kernel::{Error, ErrorKind, Result};
use crate::syntax::parse_number;
use crate::{Limits, protocol};
use context::Context;

/// The exact, proof-carrying reference implementation of ProbNetKAT.
#[derive(Parser)]
#[command(
    name = "pnk",
    version,
    max_term_width = 100,
    after_help = "\
Example:
  pnk eval -e 'while f=0 do (f<-1 +[1/3] f<-2 + skip)'

Exit status: 0 done, 1 the answer is no, 2 bad input, 3 undecided, sampled, or a resource limit."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value, for a program to read
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    /// Change a limit: file_bytes, nesting, size, digits, outcomes, histories, states, basis or work
    #[arg(long, global = true, value_name = "NAME=VALUE", help_heading = "Global options")]
    limit: Vec<String>,
    /// Give a `const` of the program another value, as in loss=1/4
    #[arg(
        long = "const",
        global = true,
        value_name = "NAME=VALUE",
        help_heading = "Global options"
    )]
    constants: Vec<String>,
}

#[derive(Subcommand)]
enum Command {
    Eval(eval::Args),
    Expect(expect::Args),
    Distribution(distribution::Args),
    Sweep(sweep::Args),
    Sample(sample::Args),
    Expand(export::ExpandArgs),
    Export(export::Args),
    Order(measures::OrderArgs),
    Compare(compare::Args),
    Restrict(measures::RestrictArgs),
    Transform(measures::TransformArgs),
    Check(check::Args),
    Laws(laws::Args),
    Conjecture(conjecture::Args),
    Prove(prove::Args),
    /// Answer JSON requests, one a line, on standard input
    #[command(
        after_help = "Example:\n  echo '{\"op\": \"eval\", \"program\": \"f<-1 + f<-2\"}' | pnk serve"
    )]
    Serve,
    Conform(conform::Args),
    Net(Box<net::Args>),
    Loops(loops::Args),
    Paper(paper::Args),
    Explain(explain::Args),
    Repl(repl::Args),
    Tutorial(tutorial::Args),
    /// Print a script that completes pnk's commands in a shell
    #[command(after_help = "Example:\n  source <(pnk completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// How a command that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    /// Exit status 0.
    Yes,
    /// Exit status 1: rejected, refuted, or a mismatch.
    No,
    /// Exit status 3: neither shown nor refuted within the limits, or only sampled.
    Undecided,
}

impl From<bool> for Verdict {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let Cli { command, json, limit, constants } = Cli::parse();
    let outcome = limits(&limit).and_then(|limits| {
        // Programs are also dropped, compared and written out recursively.
        let context = Context::new(limits, json).with_constants(&constants)?;
        context.limits().with_stack(|| run(command, &context))
    });
    match outcome {
        Ok(Verdict::Yes) => ExitCode::SUCCESS,
        Ok(Verdict::No) => ExitCode::from(1),
        Ok(Verdict::Undecided) => ExitCode::from(3),
        Err(error) => {
            context::report(&error);
            ExitCode::from(match error.kind() {
                ErrorKind::Rejected => 1,
                ErrorKind::Input => 2,
                ErrorKind::Limit(_) | ErrorKind::Unbounded => 3,
                ErrorKind::Cancelled => 130,
            })
        }
    }
}

fn limits(settings: &[String]) -> Result<Limits> {
    let mut limits = Limits::default();
    for setting in settings {
        let malformed =
            || Error::input(format!("`--limit {setting}` is not of the form `--limit work=1e10`"));
        let (name, value) = setting.split_once('=').ok_or_else(malformed)?;
        let value =
            parse_number(value, &Limits::default()).ok().and_then(|r| r.to_string().parse().ok());
        limits.set(&name.replace('-', "_"), value.ok_or_else(malformed)?)?;
    }
    Ok(limits)
}

fn run(command: Command, context: &Context) -> Result<Verdict> {
    match command {
        Command::Eval(args) => eval::run(args, context),
        Command::Expect(args) => expect::run(args, context),
        Command::Distribution(args) => distribution::run(args, context),
        Command::Sweep(args) => sweep::run(args, context),
        Command::Sample(args) => sample::run(args, context),
        Command::Expand(args) => export::expand(args, context),
        Command::Export(args) => export::run(args, context),
        Command::Order(args) => measures::order(args, context),
        Command::Compare(args) => compare::run(args, context),
        Command::Restrict(args) => measures::restrict(args, context),
        Command::Transform(args) => measures::transform(args, context),
        Command::Check(args) => check::run(args, context),
        Command::Laws(args) => laws::run(args, context),
        Command::Conjecture(args) => conjecture::run(args, context),
        Command::Prove(args) => prove::run(args, context),
        Command::Serve => {
            let engine = context.quiet_engine();
            context.print_with(|out| protocol::serve(&engine, std::io::stdin().lock(), out))?;
            Ok(Verdict::Yes)
        }
        Command::Conform(args) => conform::run(args, context),
        Command::Net(args) => net::run(*args, context),
        Command::Loops(args) => loops::run(args, context),
        Command::Paper(args) => paper::run(args, context),
        Command::Explain(args) => explain::run(args, context),
        Command::Repl(args) => repl::run(args, context),
        Command::Tutorial(args) => tutorial::run(args, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "pnk", &mut script);
            let script = String::from_utf8_lossy(&script);
            context
                .answer(&serde_json::json!({"script": script}), || script.trim_end())
                .map(|()| Verdict::Yes)
        }
    }
}
