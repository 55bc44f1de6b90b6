//! `pnk order`, `pnk restrict` and `pnk transform`: the commands on distributions.

use std::path::{Path, PathBuf};

use super::inputs::RunArgs;
use super::table::table;
use super::texts::Texts;
use super::{Context, Verdict};
use crate::Source;
use crate::engine::{Order, Transform};
use crate::kernel::{Basis, Dist, History, Kind, Monad, Program, Result, Semantics, View};
use crate::protocol::Answer;
use crate::words;
pub(super) use crate::words::comparison::open_set;

/// Decide whether one distribution is below another in the Scott order
#[derive(clap::Args)]
#[command(after_help = "\
A distribution is a file or text: JSON, a short form such as '1/2: {[f=1]}, 1/2: {}', or a program,
which is run on --input. The exit status is 1 if the order fails.

Example:
  pnk order 'f<-1 + f<-2' '(f<-1 & f<-2) + f<-3'")]
pub(super) struct OrderArgs {
    #[command(flatten)]
    texts: Texts,
    /// The distribution that may be below
    left: String,
    /// The distribution that may be above
    right: String,
    #[command(flatten)]
    run: RunArgs,
    /// Have the kernel check the answer, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

pub(super) fn order(args: OrderArgs, context: &Context) -> Result<Verdict> {
    let left = args.run.dist(&args.texts.source("left", &args.left, context)?, context)?;
    let right = args.run.dist(&args.texts.source("right", &args.right, context)?, context)?;
    let order = context.engine.order(&left, &right)?;
    if let Some(path) = &args.certify {
        context.save_certificate(&order.certificate(&left, &right), path)?;
    }
    args.run.label(context);
    context.answer(&Answer::order(order.clone()), || match &order {
        Order::Holds(coupling) => {
            let rows: Vec<_> = coupling
                .iter()
                .map(|m| vec![format!("  {}", m.p), m.from.to_string(), format!("→ {}", m.to)])
                .collect();
            format!("left ⊑ right: this coupling moves mass only to supersets\n{}", table(&rows))
        }
        Order::Fails(open) => {
            let [left, right] = [&left, &right].map(|mu| mu.mass(|c| open.contains(c)));
            format!(
                "left ⋢ right: left gives {left} and right {right} to the open set\n  {}",
                open_set(open)
            )
        }
    })?;
    Ok(order.holds().into())
}

/// Restrict a distribution to a finite set of histories: μ|b
#[derive(clap::Args)]
#[command(after_help = "\
The distribution is written as for `pnk order`. For a program the answer is exact, even if its
distribution is continuous.

Example:
  pnk restrict '(dup; (f<-1 + f<-2))*' --to '[f=1]::[], [f=2]::[f=1]::[]'")]
pub(super) struct RestrictArgs {
    #[command(flatten)]
    texts: Texts,
    /// The distribution μ
    dist: String,
    /// The set b
    #[arg(long, value_name = "SET")]
    to: String,
    #[command(flatten)]
    run: RunArgs,
    /// Have the kernel check the answer, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

/// A distribution as the output of a program. One that was written out is the input of `skip`.
struct Origin {
    program: Program,
    input: Dist,
    semantics: Semantics,
}

impl Origin {
    fn new(source: Source, run: &RunArgs, context: &Context) -> Result<Self> {
        let semantics = run.semantics();
        Ok(match context.written_dist(&source)? {
            Some(input) => Self { program: Program::skip(), input, semantics },
            None => {
                let (program, input) =
                    (context.program(&source)?, Dist::dirac(run.input(context)?));
                Self { program, input, semantics }
            }
        })
    }

    /// The distribution, as far as it takes to tell which of `histories` an outcome has.
    fn near(&self, histories: &[History], context: &Context) -> Result<Dist> {
        let longest = histories.iter().map(History::len).max().unwrap_or(0);
        let max_len = self.semantics.max_len.map_or(longest, |max| max.min(longest));
        let semantics = Semantics { max_len: Some(max_len), ..self.semantics };
        match self.program.kind() {
            Kind::Skip => Ok(self.input.restrict_len(max_len)),
            _ => self.input.then(&context.limits().budget(), |a| {
                context.engine.eval(&self.program, a, semantics)
            }),
        }
    }

    fn certify(&self, view: View, path: &Path, context: &Context) -> Result<()> {
        let Self { program, input, semantics } = self;
        context
            .save_certificate(&context.engine.certify_view(program, input, *semantics, view)?, path)
    }
}

pub(super) fn restrict(args: RestrictArgs, context: &Context) -> Result<Verdict> {
    let b = context.histories("to", &args.to)?;
    let origin = Origin::new(args.texts.source("dist", &args.dist, context)?, &args.run, context)?;
    let to = b.iter().cloned().collect();
    let dist = origin.near(&b, context)?.restrict(&to);
    if let Some(path) = &args.certify {
        origin.certify(View::Restrict { to, result: dist.clone() }, path, context)?;
    }
    args.run.label(context);
    context.answer(&Answer::Dist { dist: dist.clone() }, || dist).map(|()| Verdict::Yes)
}

/// Give a distribution's mass on the basic Scott and Cantor open sets: μ(B_a) and μ(A_ab)
#[derive(clap::Args)]
#[command(after_help = "\
The distribution is written as for `pnk order`. For a program the answer is exact, even if its
distribution is continuous.

Example:
  pnk transform 'let c = f<-1 + f<-2  c & c' --basis '[f=1], [f=2]'")]
pub(super) struct TransformArgs {
    #[command(flatten)]
    texts: Texts,
    /// The distribution μ
    dist: String,
    /// The histories of b, in order
    #[arg(long, value_name = "SET")]
    basis: String,
    #[command(flatten)]
    run: RunArgs,
    /// Have the kernel check the answer, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

pub(super) fn transform(args: TransformArgs, context: &Context) -> Result<Verdict> {
    let basis = Basis::new(context.histories("basis", &args.basis)?)?;
    let origin = Origin::new(args.texts.source("dist", &args.dist, context)?, &args.run, context)?;
    let transform = context.engine.transform(&origin.near(basis.histories(), context)?, &basis)?;
    let Transform { scott, cantor } = &transform;
    if let Some(path) = &args.certify {
        let (basis, scott, cantor) = (basis.histories().to_vec(), scott.clone(), cantor.clone());
        origin.certify(View::Transform { basis, scott, cantor }, path, context)?;
    }
    args.run.label(context);
    context.answer(&transform, || words::transform(basis.histories(), scott, cantor))?;
    Ok(Verdict::Yes)
}
