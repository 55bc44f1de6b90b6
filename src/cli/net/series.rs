//! `pnk net` on a series of matrices.

use serde_json::{Map, Value};

use super::report::{Report, Rows, aligned, pruned, size};
use super::{OutputArgs, beside};
use crate::cli::Context;
use crate::kernel::Result;
use crate::net::{Network, Scheme};

/// The report on each matrix, with its label.
struct Series<'a>(Vec<(String, Report<'a>)>);

pub(super) fn run(
    network: &Network,
    schemes: &[(String, Scheme)],
    output: &OutputArgs,
    context: &Context,
) -> Result<()> {
    let mut series = Series(Vec::new());
    for (name, scheme) in schemes {
        let certificate = output.certify.as_deref().map(|path| beside(path, name, schemes.len()));
        let whole = network.model(scheme, context.limits()).map_err(|e| e.at(name))?;
        for (number, matrix) in
            whole.series(context.limits()).map_err(|e| e.at("the series"))?.enumerate()
        {
            let (label, model) = matrix?;
            let place = || format!("{name}: matrix {label:.60}");
            if number == series.0.len() {
                let optimum = output.optimum.then(|| model.optimum(context.limits())).transpose();
                let optimum = optimum.map_err(|e| e.at("--optimum"))?;
                series.0.push((
                    label.into(),
                    Report { total: model.total_demand(), optimum, ..Report::new(network) },
                ));
            }
            let path = certificate
                .as_deref()
                .map(|path| beside(path, &(number + 1).to_string(), usize::MAX));
            let outcome = output.measure(&model, name, output.n, path.as_deref(), context);
            series.0[number].1.outcomes.push(outcome.map_err(|e| e.at(place()))?);
        }
    }
    if let Some(path) = &output.plot {
        let limits = |scheme: usize| {
            series.0.iter().map(|(_, r)| &r.outcomes[scheme].analysis.limit).collect()
        };
        let lines: Vec<_> =
            schemes.iter().enumerate().map(|(i, (name, _))| (name.as_str(), limits(i))).collect();
        context.save(path, network.charts("matrix", &lines))?;
    }
    let style = output.style();
    let figures = || {
        series.stacked(|report| {
            let mut rows = report.all_figures(style, output.n.is_some());
            let total = style.show(&report.total);
            rows.iter_mut().for_each(|row| row.insert(0, total.clone()));
            rows[0][0] = "total_demand".into();
            rows
        })
    };
    let links = || series.stacked(|report| report.links(style));
    let words = || {
        let unit = network.unit().map(|unit| format!(" in {unit}")).unwrap_or_default();
        let heading = format!("{}, a series of {}{unit}", size(network), series.0.len());
        let parts =
            [Some(heading), Some(aligned(figures())), output.links.then(|| aligned(links()))];
        parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
    };
    output.print(
        || series.json(),
        || if output.links { links() } else { figures() },
        words,
        context,
    )
}

impl Series<'_> {
    /// One table of each report, under one heading and after the matrix's label.
    fn stacked(&self, table: impl Fn(&Report<'_>) -> Rows) -> Rows {
        let mut all = Rows::new();
        for (label, report) in &self.0 {
            let mut rows = table(report);
            rows.iter_mut().for_each(|row| row.insert(0, label.clone()));
            rows[0][0] = "matrix".into();
            all.extend(rows.into_iter().skip(usize::from(!all.is_empty())));
        }
        pruned(all)
    }

    /// What the reports share, and under `series` the rest of each.
    fn json(&self) -> Value {
        const OWN: [&str; 3] = ["total_demand", "optimum", "schemes"];
        let (mut shared, mut matrices) = (Map::new(), Vec::new());
        for (label, report) in &self.0 {
            let mut own = Map::from_iter([("matrix".to_owned(), label.as_str().into())]);
            let Value::Object(entries) = report.json() else {
                unreachable!("a report is an object")
            };
            for (key, value) in entries {
                if OWN.contains(&key.as_str()) { &mut own } else { &mut shared }.insert(key, value);
            }
            matrices.push(own);
        }
        shared.insert("series".into(), matrices.into());
        shared.into()
    }
}
