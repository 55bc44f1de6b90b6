//! `pnk order`, `pnk restrict` and `pnk transform`: the commands on distributions.

use std::path::PathBuf;

use super::inputs::RunArgs;
use super::table::table;
use super::{Context, Verdict};
use crate::engine::Order;
use crate::kernel::{Basis, History, OpenSet, Result};
use crate::protocol::Answer;

/// Decide whether one distribution is below another in the Scott order
#[derive(clap::Args)]
#[command(after_help = "\
A distribution is a file or text: JSON, a short form such as '1/2: {[f=1]}, 1/2: {}', or a program,
which is run on --input. The exit status is 1 if the order fails.

Example:
  pnk order 'f<-1 + f<-2' '(f<-1 & f<-2) + f<-3'")]
pub(super) struct OrderArgs {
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
    let left = args.run.dist("left", &args.left, None, context)?;
    let right = args.run.dist("right", &args.right, None, context)?;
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

/// `B{[f=1]} ∪ B{[f=2]}`.
pub(super) fn open_set(open: &OpenSet) -> String {
    open.0.iter().map(|a| format!("B{a}")).collect::<Vec<_>>().join(" ∪ ")
}

/// Restrict a distribution to a finite set of histories: μ|b
#[derive(clap::Args)]
#[command(after_help = "\
The distribution is written as for `pnk order`. For a program the answer is exact, even if its
distribution is continuous.

Example:
  pnk restrict '(dup; (f<-1 + f<-2))*' --to '[f=1]::[], [f=2]::[f=1]::[]'")]
pub(super) struct RestrictArgs {
    /// The distribution μ
    dist: String,
    /// The set b
    #[arg(long, value_name = "SET")]
    to: String,
    #[command(flatten)]
    run: RunArgs,
}

fn longest(histories: &[History]) -> Option<usize> {
    Some(histories.iter().map(History::len).max().unwrap_or(0))
}

pub(super) fn restrict(args: RestrictArgs, context: &Context) -> Result<Verdict> {
    let b = context.histories("to", &args.to)?;
    let dist =
        args.run.dist("dist", &args.dist, longest(&b), context)?.restrict(&b.into_iter().collect());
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
    /// The distribution μ
    dist: String,
    /// The histories of b, in order
    #[arg(long, value_name = "SET")]
    basis: String,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn transform(args: TransformArgs, context: &Context) -> Result<Verdict> {
    let basis = Basis::new(context.histories("basis", &args.basis)?)?;
    let dist = args.run.dist("dist", &args.dist, longest(basis.histories()), context)?;
    let transform = context.engine.transform(&dist, &basis)?;
    args.run.label(context);
    context.answer(&transform, || {
        let names: Vec<_> = basis.histories().iter().map(History::to_string).collect();
        let subset = |index: usize| {
            let members = names.iter().enumerate().filter(|(i, _)| index >> i & 1 == 1);
            format!("{{{}}}", members.map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "))
        };
        let mut rows = vec![["μ(B_a)", "μ(A_ab)", "a"].map(String::from).to_vec()];
        let values = transform.scott.iter().zip(&transform.cantor).enumerate();
        rows.extend(
            values.map(|(index, (x, y))| vec![x.to_string(), y.to_string(), subset(index)]),
        );
        table(&rows)
    })?;
    Ok(Verdict::Yes)
}
