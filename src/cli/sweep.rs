//! `pnk sweep`.

use indexmap::{IndexMap, IndexSet};
use serde_json::{Map, Value, json};

use super::inputs::{ProgramArgs, label};
use super::net::report::csv;
use super::question::{QUERIES, QuestionArgs, TableArgs, cell, or_sample, queries, warn};
use super::table::{readable, table};
use super::{Context, Verdict};
use crate::Source;
use crate::ask::{Mean, Sweep, float};
use crate::engine::Limit;
use crate::kernel::{Certificate, Dist, Error, Rational, Result, Semantics};
use crate::net::plot::{Curve, Curves};
use crate::syntax::Options;

/// Compute expected values for each value of a constant, as a table, CSV or SVG
#[derive(clap::Args)]
#[command(after_help = format!("{QUERIES}

Example:
  pnk sweep examples/f10.pnk --over loss=0..1/2:1/8 --over scheme=f0,f3,f35 --plot f10.svg"))]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// A constant and its values: k=1..4, loss=0..1/2:1/10 with a step, or loss=1/8,1/4; give it
    /// again for every combination
    #[arg(long, required = true, value_name = "NAME=VALUES")]
    over: Vec<String>,
    /// A query, whose predicates may use the program's names; give it again for more
    #[arg(short, long, default_value = "nonempty")]
    query: Vec<String>,
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    output: TableArgs,
}

/// The values of the constants, and the answer to each query there.
struct Point {
    values: Vec<String>,
    means: Vec<Mean>,
    certificate: Option<Certificate>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    args.output.check(context)?;
    let sweeps = args.over.iter().map(|text| Sweep::parse(text, context.limits()));
    let sweeps = sweeps.collect::<Result<Vec<_>>>()?;
    let is_number = |value: &String| value.parse::<Rational>().is_ok();
    if args.output.plot.is_some() && !sweeps[0].values.iter().all(is_number) {
        return Err(Error::input("a plot needs numbers in the first `--over`"));
    }
    let (source, input) = (args.program.source(context)?, args.question.input(context)?);
    let (mut points, mut warnings) = (Vec::new(), IndexSet::new());
    for options in Sweep::combinations(&sweeps, &context.options)? {
        let values =
            sweeps.iter().map(|sweep| options.constants[&sweep.name].clone()).collect::<Vec<_>>();
        let place =
            |error: Error| error.at(format_args!("for {}", settings(&sweeps, &values).join(", ")));
        let (means, certificate) =
            args.solve((&source, &options), &input, &mut warnings, context).map_err(place)?;
        points.push(Point { values, means, certificate });
    }
    warn(warnings.into_iter().collect(), context);
    if let Some(path) = &args.output.certify {
        let all = Certificate::all(points.iter_mut().filter_map(|point| point.certificate.take()));
        context.save_certificate(&all, path)?;
    }
    if let Some(path) = &args.output.plot {
        context.save(path, args.curves(&sweeps, &points).svg())?;
    }
    label(Semantics { n: None, max_len: args.question.max_len }, context);
    match args.output.csv {
        true => context.print_with(|out| out.write_all(&csv(&args.rows(&sweeps, &points)))),
        false => {
            context.answer(&args.json(&sweeps, &points), || table(&args.rows(&sweeps, &points)))
        }
    }
    .map(|()| Verdict::Yes)
}

fn settings(sweeps: &[Sweep], values: &[String]) -> Vec<String> {
    sweeps.iter().zip(values).map(|(sweep, value)| format!("{}={value}", sweep.name)).collect()
}

impl Args {
    fn solve(
        &self,
        (source, options): (&Source, &Options),
        input: &Dist,
        warnings: &mut IndexSet<String>,
        context: &Context,
    ) -> Result<(Vec<Mean>, Option<Certificate>)> {
        let parsed = context.parse_quietly(source, options)?;
        if let Some(name) = parsed.unknown_constants.first() {
            return Err(Error::input(format!("the program has no `const {name:.40}`")));
        }
        let names = &parsed.names();
        let queries = queries(&self.query, names, context)?;
        let question =
            self.question.about((parsed.program()?, names), input.clone(), None, context)?;
        warnings.extend(parsed.warnings.into_iter().chain(question.warnings(&queries, &[])));
        let mean = |query| match context.engine.mean(&question, query)? {
            Mean { limit: Limit::Unknown(reason), .. } => Err(reason),
            mean => Ok(mean),
        };
        let means = queries.iter().map(mean).collect::<Result<Vec<_>>>().map_err(or_sample)?;
        let certificate =
            self.output.certify.as_ref().map(|_| context.engine.certify_means(&question, &means));
        Ok((means, certificate.transpose()?))
    }

    /// The heading of each query, as it was typed: what it expands to may depend on the constants.
    fn titles(&self) -> impl Iterator<Item = String> {
        let given = self
            .question
            .given
            .as_ref()
            .map_or(String::new(), |event| format!(" | {}", event.trim()));
        self.query.iter().map(move |query| format!("E[{}{given}]", query.trim()))
    }

    fn rows(&self, sweeps: &[Sweep], points: &[Point]) -> Vec<Vec<String>> {
        let headings = |title: String| match self.output.csv {
            true => [title.clone(), format!("exact {title}")],
            false => ["decimal".into(), title],
        };
        let head =
            sweeps.iter().map(|sweep| sweep.name.clone()).chain(self.titles().flat_map(headings));
        let cells = |mean: &Mean| match &mean.limit {
            Limit::Exact(value) => {
                [if self.output.csv { cell(value) } else { readable(value) }, value.to_string()]
            }
            _ => ["infinite".into(), String::new()],
        };
        // A spreadsheet would take 1/4 for a date.
        let value = |text: &String| {
            text.parse().ok().filter(|_| self.output.csv).map_or(text.clone(), |r| cell(&r))
        };
        let row = |point: &Point| {
            point.values.iter().map(value).chain(point.means.iter().flat_map(cells)).collect()
        };
        [head.collect()].into_iter().chain(points.iter().map(row)).collect()
    }

    fn json(&self, sweeps: &[Sweep], points: &[Point]) -> Value {
        let point = |Point { values, means, .. }: &Point| {
            let constants =
                sweeps.iter().zip(values).map(|(sweep, value)| (sweep.name.clone(), json!(value)));
            let values: Vec<_> = means.iter().map(Mean::limit_json).collect();
            json!({"constants": constants.collect::<Map<_, _>>(), "values": values})
        };
        let points: Vec<_> = points.iter().map(point).collect();
        json!({"queries": self.query, "given": self.question.given, "points": points})
    }

    /// One curve for each query and each combination of the later constants.
    fn curves(&self, sweeps: &[Sweep], points: &[Point]) -> Curves {
        let mut curves = IndexMap::<_, Vec<_>>::new();
        for Point { values, means, .. } in points {
            for (query, mean) in self.query.iter().zip(means) {
                let mut name = settings(&sweeps[1..], &values[1..]);
                name.extend((self.query.len() > 1 || name.is_empty()).then(|| query.clone()));
                let curve = curves.entry(name.join(", ")).or_default();
                if let (Ok(x), Limit::Exact(y)) = (values[0].parse(), &mean.limit) {
                    curve.push((float(&x), float(y)));
                }
            }
        }
        Curves {
            title: self.titles().collect::<Vec<_>>().join(", "),
            axes: [sweeps[0].name.clone(), "expected value".into()],
            curves: curves.into_iter().map(|(name, points)| Curve::line(&name, points)).collect(),
        }
    }
}
