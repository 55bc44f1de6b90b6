//! `pnk explain`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::inputs::ProgramArgs;
use super::{Context, Verdict};
use crate::Query;
use crate::explain::{Page, Request, Subject};

use crate::kernel::{Basis, Error, Result};

/// Write an interactive page that shows what a program means
#[derive(clap::Args)]
#[command(after_help = "\
The page is one file that works offline. It shows the approximants rising to the limit, the couplings
between them, the Scott and Cantor open sets, and the restrictions of the limit.

Examples:
  pnk explain examples/cantor.pnk -o cantor.html
  pnk explain -e 'f<-1 + f<-2' --against 'f<-1 & (f<-2 + drop)' -o order.html")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Where to write the page, or - for standard output
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// A second program to compare with the first: a file or its text
    #[arg(long, value_name = "Q")]
    against: Option<String>,
    /// The input, as for `pnk eval`
    #[arg(short, long, value_name = "SET")]
    input: Option<String>,
    /// The last approximant [default: 8, or the first that equals the limit]
    #[arg(short, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(Request::MAX_N)))]
    n: Option<u32>,
    /// A query to plot, as for `pnk expect`; may be repeated [default: a few that change with n]
    #[arg(short, long)]
    query: Vec<String>,
    /// Up to six histories for the Venn picture [default: short and uncertain ones]
    #[arg(long, value_name = "SET")]
    basis: Option<String>,
    /// Restrict every distribution to histories of at most L packets
    #[arg(long, value_name = "L")]
    max_len: Option<usize>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let to_stdout = args.output == Path::new("-");
    if to_stdout && context.json {
        return Err(Error::input("with `--json`, the page needs a file: give `-o PAGE.html`"));
    }

    let page = Page::new(&request(&args, context)?, context.limits())?;
    page.notes.iter().for_each(|note| context.remark("note", note));
    if to_stdout {
        return context.print_with(|out| page.write(out)).map(|()| Verdict::Yes);
    }
    context.write(&args.output, |out| page.write(out))?;
    let path = args.output.display().to_string();
    let json = json!({"page": path, "notes": page.notes});
    context.answer(&json, || format!("wrote {path}")).map(|()| Verdict::Yes)
}

fn request(args: &Args, context: &Context) -> Result<Request> {
    let source = args.program.source(context)?;
    let (program, names) = context.model(&source)?;
    let against = args.against.as_deref().map(|argument| -> Result<_> {
        let source = context.file_or_text("Q", argument)?;
        context.program(&source).map(|program| Subject::new(source, program))
    });
    let queries = args.query.iter().map(|text| Query::parse_with(text, &names, context.limits()));
    let basis = args.basis.as_deref().map(|set| Basis::new(context.histories("basis", set)?));
    Ok(Request {
        subject: Subject::new(source, program),
        against: against.transpose()?,
        input: args.input.as_deref().map(|set| context.input(Some(set))).transpose()?,
        n: args.n,
        max_len: args.max_len,
        queries: queries.collect::<Result<_>>()?,
        basis: basis.transpose()?,
    })
}
