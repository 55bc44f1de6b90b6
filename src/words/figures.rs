//! The statements that are tables of numbers.

use super::legend::Legend;
use super::{inline, table};
use crate::engine::certify::offered_by;
use crate::kernel::{Amount, Basis, Count, Expectations, Expected, Field, History, Link};
use crate::kernel::{NetworkFigures, Program, Rational, Stage, Tables, Traffic, View};
use crate::syntax::decimal;

fn listed(fields: &[Field]) -> String {
    match fields {
        [] => "no field".into(),
        _ => fields.iter().map(Field::as_str).collect::<Vec<_>>().join(", "),
    }
}

fn stage(n: Option<u32>) -> String {
    n.map_or("limit".into(), |n| n.to_string())
}

/// The program whose outputs are what a walk offers. It is spelt out, because which factor is the
/// last depends on brackets.
fn offering(program: &Program, legend: &mut Legend) -> String {
    offered_by(program).map_or("none".into(), |shorter| legend.show(&shorter))
}

/// The tables of a census, each from the start of a new line.
pub(super) fn tables(program: &Program, tables: &Tables, legend: &mut Legend) -> String {
    let Tables { fields, heads, hops, offered } = tables;
    let rows = |rows: &[Count]| {
        rows.iter().map(|row| format!("\n  {}  {}", row.at, row.count)).collect::<String>()
    };
    let hops: String =
        hops.iter().map(|hop| format!("\n  {} → {}  {}", hop.from, hop.to, hop.count)).collect();
    let offered = offered.as_ref().map_or(String::new(), |offered| {
        format!("\nshorter program: {}\nits heads:{}", offering(program, legend), rows(offered))
    });
    format!("\nheads, by {}:{}\nadjacent packets:{hops}{offered}", listed(fields), rows(heads))
}

pub(super) fn view(view: &View) -> String {
    match view {
        View::Whole(result) => format!("result:\n{result}"),
        View::Restrict { to, result } => format!("result, restricted to {to}:\n{result}"),
        View::Marginal { fields, result } => {
            format!("heads of the result, by {}:\n{result}", listed(fields))
        }
        View::Transform { basis, scott, cantor } => {
            let names: Vec<_> = basis.iter().map(History::to_string).collect();
            format!(
                "result μ, for b = {{{}}}:\n{}",
                names.join(", "),
                transform(basis, scott, cantor)
            )
        }
    }
}

/// A row for each subset of `basis`, numbered as by [`Basis`].
pub(crate) fn transform(basis: &[History], scott: &[Rational], cantor: &[Rational]) -> String {
    let names: Vec<_> = basis.iter().take(Basis::MAX).map(History::to_string).collect();
    let subset = |index: usize| {
        let members = names.iter().enumerate().filter(|(i, _)| index >> i & 1 == 1);
        format!("{{{}}}", members.map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "))
    };
    let mut rows = vec![["μ(B_a)", "μ(A_ab)", "a"].map(String::from).to_vec()];
    let values = scott.iter().zip(cantor).enumerate();
    rows.extend(values.map(|(index, (x, y))| vec![x.to_string(), y.to_string(), subset(index)]));
    table(&rows)
}

pub(super) fn expectations(claims: &Expectations, legend: &mut Legend) -> String {
    let Expectations { program, max_len, queries, given, rows } = claims;
    let seen = max_len.map(|max| format!(", on the histories of length at most {max}"));
    let mut text =
        format!("expected values{}\nprogram: {}\n", seen.unwrap_or_default(), legend.show(program));
    let common = rows.first().filter(|first| rows.iter().all(|row| row.input == first.input));
    text.extend(common.map(|row| format!("input: {}\n", inline(&row.input))));

    let given = given.as_ref().map_or(String::new(), |event| format!(" | {event}"));
    let headings = queries.iter().map(|query| format!("E[{query}{given}]"));
    let headings = ["input".into(), "n".into()].into_iter().chain(headings).collect();
    let line = |Expected { input, n, values }: &Expected| {
        let values = values.iter().map(|value| match value {
            Amount::Finite(value) => value.to_string(),
            Amount::Infinite => "infinite".into(),
        });
        [inline(input), stage(*n)].into_iter().chain(values).collect()
    };
    let mut lines: Vec<Vec<String>> = [headings].into_iter().chain(rows.iter().map(line)).collect();
    lines.iter_mut().filter(|_| common.is_some()).for_each(|line| _ = line.remove(0));
    text + &table(&lines)
}

/// A figure of a network: exact if that is short, and a dash if the statement has none.
fn figure(number: Option<&Rational>) -> String {
    const LONGEST: usize = 24;
    let Some(number) = number else { return "-".into() };
    Some(number.to_string())
        .filter(|text| text.len() <= LONGEST)
        .unwrap_or_else(|| decimal(number, 12))
}

pub(super) fn network(figures: &NetworkFigures, legend: &mut Legend) -> String {
    let NetworkFigures { program, demand, links, stages } = figures;
    let headings = ["n", "throughput", "max_load", "max_congestion", "mean_hops", "mean_latency"];
    let line = |s: &Stage| {
        let others = [&s.max_load, &s.max_congestion, &s.mean_hops, &s.mean_latency];
        let others = others.map(|x| figure(x.as_ref()));
        [stage(s.n), figure(Some(&s.throughput))].into_iter().chain(others).collect()
    };
    let mut text = format!(
        "the figures of a network\nprogram: {}\ntotal demand: {demand}\n{}",
        legend.show(program),
        stated(&headings, stages.iter().map(line).collect())
    );
    // Approximants have figures for each link too, but only those of the last stage are listed.
    if let (Some(links), Some(last)) = (links, stages.last()) {
        let which = last.n.map_or("the limit".into(), |n| format!("the approximant n = {n}"));
        text += &format!("\n\nlinks, in {which}:\n{}", traffic(links, last));
        if last.links.iter().any(|link| link.offered.is_some()) {
            text += &format!("\n`offered` counts the outputs of: {}", offering(program, legend));
        }
    }
    if text.contains('≈') {
        text += "\nA figure with ≈ is rounded here, and exact in the certificate.";
    }
    text
}

fn traffic(links: &[Link], stage: &Stage) -> String {
    let line = |(link, traffic): (&Link, &Traffic)| {
        let names = [&link.from, &link.port, &link.to].map(ToString::to_string);
        let given = [link.capacity.as_ref(), link.delay.as_ref()];
        let found = [Some(&traffic.load), traffic.congestion.as_ref(), traffic.offered.as_ref()];
        names.into_iter().chain(given.map(figure)).chain(found.map(figure)).collect()
    };
    let headings = ["from", "port", "to", "capacity", "delay", "load", "congestion", "offered"];
    stated(&headings, links.iter().zip(&stage.links).map(line).collect())
}

/// A table, less the columns in which no figure is stated.
fn stated(headings: &[&str], mut rows: Vec<Vec<String>>) -> String {
    let used: Vec<_> =
        (0..headings.len()).filter(|i| rows.iter().any(|row| row[*i] != "-")).collect();
    rows.insert(0, headings.iter().map(ToString::to_string).collect());
    let kept = |row: &Vec<String>| used.iter().map(|i| row[*i].clone()).collect();
    table(&rows.iter().map(kept).collect::<Vec<_>>())
}
