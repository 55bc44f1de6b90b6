//! Expected values at each point of a sweep.

use indexmap::IndexSet;
use serde_json::{Map, Value, json};

use super::{Mean, Question, Sweep};
use crate::Engine;
use crate::engine::Limit;
use crate::kernel::{Certificate, Dist, Error, HistorySet, Query, Result, Semantics};
use crate::syntax::{Options, Parsed};

/// Queries to ask of a model for each combination of some constants. The queries and the event are
/// texts, since they may use those constants.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// The constants and their values. The last one changes fastest.
    pub sweeps: Vec<Sweep>,
    /// The queries.
    pub queries: Vec<String>,
    /// An event on which to condition.
    pub given: Option<String>,
    /// The distribution of inputs.
    pub input: Dist,
    /// The length to which the output is restricted, if any.
    pub max_len: Option<usize>,
    /// Whether to make a certificate.
    pub certify: bool,
}

/// The answer to a [`Study`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// One for each combination of the constants.
    pub points: Vec<Point>,
    /// What is probably not meant, once each.
    pub warnings: Vec<String>,
    /// For all the points, if it was asked for. The kernel has not checked it yet.
    pub certificate: Option<Certificate>,
}

/// One combination of the constants, and the answers there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The value of each constant.
    pub values: Vec<String>,
    /// The answer to each query, whose limit is exact or infinite.
    pub means: Vec<Mean>,
}

impl Engine {
    /// Answers `study` of the model that `read` parses, under `options` with each point's constants.
    ///
    /// ```
    /// use probnetkat::ask::{Study, Sweep};
    /// use probnetkat::syntax::{Names, Options, parse_model};
    /// use probnetkat::{Engine, Rational, Source, engine::Limit};
    ///
    /// let (engine, model) = (Engine::default(), Source::new("a", "const r = 0  drop +[r] skip"));
    /// let study = Study::new(vec![Sweep::new("r", ["10%", "1/2"], engine.limits())?], ["size"]);
    /// let read = |at: &Options| parse_model(&model, &Names::default(), at, engine.limits());
    /// let found = engine.study(&study, &Options::default(), read)?;
    /// assert_eq!(found.points[0].means[0].limit, Limit::Exact(Rational::new(9, 10)));
    /// # Ok::<(), probnetkat::Error>(())
    /// ```
    pub fn study(
        &self,
        study: &Study,
        options: &Options,
        mut read: impl FnMut(&Options) -> Result<Parsed>,
    ) -> Result<Findings> {
        let (mut points, mut warnings, mut proofs) = (Vec::new(), IndexSet::new(), Vec::new());
        for options in Sweep::combinations(&study.sweeps, options)? {
            let value = |sweep: &Sweep| options.constants[&sweep.name].clone();
            let values: Vec<_> = study.sweeps.iter().map(value).collect();
            let mut solve = || {
                let parsed = read(&options)?;
                let (question, queries) = study.about(&parsed, self)?;
                warnings.extend(parsed.warnings);
                warnings.extend(question.warnings(&queries, &[]));
                let mean = |query| match self.mean(&question, query)? {
                    Mean { limit: Limit::Unknown(reason), .. } => Err(reason),
                    mean => Ok(mean),
                };
                let means = queries.iter().map(mean).collect::<Result<Vec<_>>>()?;
                if study.certify {
                    proofs.push(self.certify_means(&question, &means)?);
                }
                Ok(means)
            };
            let means = solve().map_err(|error: Error| {
                error.at(format_args!("for {}", settings(&study.sweeps, &values).join(", ")))
            })?;
            points.push(Point { values, means });
        }
        let certificate = study.certify.then(|| Certificate::all(proofs));
        Ok(Findings { points, warnings: warnings.into_iter().collect(), certificate })
    }
}

fn settings(sweeps: &[Sweep], values: &[String]) -> Vec<String> {
    sweeps.iter().zip(values).map(|(sweep, value)| format!("{}={value}", sweep.name)).collect()
}

impl Study {
    /// The exact limits of `queries` on one packet whose fields are all 0, with no certificate.
    pub fn new(sweeps: Vec<Sweep>, queries: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let queries = queries.into_iter().map(Into::into).collect();
        let input = Dist::dirac(HistorySet::initial());
        Self { sweeps, queries, given: None, input, max_len: None, certify: false }
    }

    fn about(&self, model: &Parsed, engine: &Engine) -> Result<(Question, Vec<Query>)> {
        model.require_constants()?;
        let (names, limits) = (&model.names(), engine.limits());
        let queries = self.queries.iter().map(|text| Query::parse_with(text, names, limits));
        let queries = queries.collect::<Result<_>>()?;
        let event = self.given.as_ref().map(|text| Query::parse_event(text, names, limits));
        let question = Question::new(model.program()?).on(self.input.clone());
        let semantics = Semantics { n: None, max_len: self.max_len };
        Ok((question.given(event.transpose()?).under(semantics), queries))
    }

    /// The heading of each query, as it was typed: what it expands to may depend on the constants.
    pub(crate) fn titles(&self) -> impl Iterator<Item = String> {
        let given = self.given.as_ref().map_or(String::new(), |e| format!(" | {}", e.trim()));
        self.queries.iter().map(move |query| format!("E[{}{given}]", query.trim()))
    }

    /// Its `findings`, as `pnk sweep --json` prints them.
    pub fn json(&self, findings: &Findings) -> Value {
        let point = |Point { values, means }: &Point| {
            let constants = self.sweeps.iter().zip(values).map(|(s, v)| (s.name.clone(), json!(v)));
            let values: Vec<_> = means.iter().map(Mean::limit_json).collect();
            json!({"constants": constants.collect::<Map<_, _>>(), "values": values})
        };
        let points: Vec<_> = findings.points.iter().map(point).collect();
        json!({"queries": self.queries, "given": self.given, "points": points})
    }

    /// Its `findings` as SVG, with a curve for each query and each combination of the later
    /// constants. There is none unless the values of the first constant are numbers.
    #[cfg(feature = "plots")]
    pub fn plot(&self, findings: &Findings) -> Option<String> {
        use super::float;
        use crate::net::plot::{Curve, Curves};

        let (across, others) = self.sweeps.split_first()?;
        let mut curves = indexmap::IndexMap::<_, Vec<_>>::new();
        for Point { values, means } in &findings.points {
            let (x, rest) = values.split_first()?;
            let x = float(&x.parse().ok()?);
            for (query, mean) in self.queries.iter().zip(means) {
                let mut name = settings(others, rest);
                name.extend((self.queries.len() > 1 || name.is_empty()).then(|| query.clone()));
                let curve = curves.entry(name.join(", ")).or_default();
                if let Limit::Exact(y) = &mean.limit {
                    curve.push((x, float(y)));
                }
            }
        }
        let curves = curves.into_iter().map(|(name, points)| Curve::line(&name, points)).collect();
        let title = self.titles().collect::<Vec<_>>().join(", ");
        Some(Curves { title, axes: [across.name.clone(), "expected value".into()], curves }.svg())
    }
}
