//! `pnk loops`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::inputs::ProgramArgs;
use super::net::report::Style;
use super::table::table;
use super::{Context, Verdict};
use crate::engine::loops::{Fate, LoopQuery, route};
use crate::kernel::{Field, Rational, Result};

/// Find forwarding loops and black holes in a program
#[derive(clap::Args)]
#[command(after_help = "\
A history revisits a switch if it shows that switch, then another, then it again. Every history
that arises counts, even if it is never output. The exit status is 1 if one can revisit a switch.
For a routing scheme on a topology, use `pnk net --loops`.

Example:
  pnk loops examples/networks/bounce.pnk --input sw=1 --any dst -n 4")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// The packets to follow, each on its own, written as for `pnk eval`
    #[arg(short, long, value_name = "SET")]
    input: Option<String>,
    /// Let these fields take every value: each that the program mentions, and any other
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    any: Vec<String>,
    /// The field that holds a packet's switch
    #[arg(long, value_name = "FIELD", default_value = "sw")]
    switch: String,
    /// Add the probability of a revisit in the approximants 0 to N
    #[arg(short, value_name = "N")]
    n: Option<u32>,
    /// Show exact fractions in place of decimals
    #[arg(long)]
    fractions: bool,
    /// Have the kernel check the probabilities, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let program = args.program.program(context)?;
    let packets = LoopQuery::packets(&context.input(args.input.as_deref())?)?;
    let query = LoopQuery {
        switch: Field::new(&args.switch).map_err(|e| e.at("--switch"))?,
        wildcards: args.any.iter().map(|name| Field::new(name.trim())).collect::<Result<_>>()?,
        approximants: args.n,
    };
    let fates = context.engine.loops(&program, &packets, &query)?;
    Fate::notes(&program, &fates).iter().for_each(|note| context.remark("note", note));
    if let Some(path) = &args.certify {
        context.save_certificate(&context.engine.certify_loops(&program, &fates, &query)?, path)?;
    }
    let looping = fates.iter().filter(|fate| fate.revisits.witness.is_some()).count();
    let style = if args.fractions { Style::Fractions } else { Style::Reading };
    let packets: Vec<Value> = fates.iter().map(|fate| fate.json(&query)).collect();
    let json = json!({"loops": looping > 0, "packets": packets});
    context.answer(&json, || in_words(&fates, looping, &query, style))?;
    Ok((looping == 0).into())
}

/// The packet with all its wildcards, and `*` for a value that stands for every other.
fn label(fate: &Fate, query: &LoopQuery) -> String {
    let mut fields: Vec<&Field> =
        fate.packet.iter().map(|(f, _)| f).chain(&query.wildcards).collect();
    fields.sort();
    fields.dedup();
    let entry = |field: &Field| match fate.others.contains(field) {
        true => format!("{field}=*"),
        false => format!("{field}={}", fate.packet.get(field)),
    };
    format!("[{}]", fields.into_iter().map(entry).collect::<Vec<_>>().join(", "))
}

fn in_words(fates: &[Fate], looping: usize, query: &LoopQuery, style: Style) -> String {
    let show = |figure: Option<&Rational>| figure.map_or("unknown".into(), |p| style.show(p));
    let mut rows = vec![["packet", "undelivered", "revisit", "witness"].map(String::from).to_vec()];
    let mut stages = vec![["packet", "n", "revisit"].map(String::from).to_vec()];
    for fate @ Fate { revisits, undelivered, .. } in fates {
        let mut row = vec![
            label(fate, query),
            show(undelivered.as_ref().ok()),
            show(revisits.limit.as_ref().ok()),
        ];
        if let Some(witness) = &revisits.witness {
            let route: Vec<_> =
                route(witness, &query.switch).iter().map(ToString::to_string).collect();
            row.push(route.join(" → "));
            let approximants = revisits.approximants.iter().enumerate();
            stages.extend(
                approximants.map(|(n, p)| vec![row[0].clone(), n.to_string(), style.show(p)]),
            );
        }
        rows.push(row);
    }
    rows[0].truncate(if looping == 0 { 3 } else { 4 });
    let mut parts = vec![match (looping, fates.len()) {
        (0, _) => "no loops: no history can revisit a switch".into(),
        (_, 1) => "loops: a history can revisit a switch".into(),
        (_, all) => format!("loops: {looping} of {all} packets can revisit a switch"),
    }];
    parts.push(table(&rows));
    if fates.iter().any(|fate| !fate.others.is_empty()) {
        parts[1] += "\n(* is any value that the program does not mention)";
    }
    parts.extend((stages.len() > 1).then(|| table(&stages)));
    parts.join("\n\n")
}
