//! Reads a list of edges: two nodes a line, and then a weight, the columns that a header names, or
//! the dictionary that networkx writes.

use rustc_hash::FxHashSet;

use super::attributes::{Attributes, same_name};
use super::drawing::{Drawing, Edge};
use super::listed;
use crate::kernel::{Error, Result};
use crate::net::cells::{PREAMBLE, Row, Sheet};
use crate::net::quantity::Measure;

/// The headings of the two ends.
const ENDS: [[&str; 10]; 2] = [
    [
        "source",
        "src",
        "from",
        "node1",
        "node_a",
        "source_node",
        "src_node",
        "FromNodeId",
        "tail",
        "origin",
    ],
    [
        "target",
        "dst",
        "dest",
        "destination",
        "to",
        "node2",
        "node_b",
        "target_node",
        "dst_node",
        "ToNodeId",
    ],
];

/// The columns of the two ends, if the row is a header.
fn header(row: &Row<'_>) -> Option<[usize; 2]> {
    let column =
        |names: &[&str]| row.cells.iter().position(|cell| names.iter().any(|n| same_name(n, cell)));
    let short =
        (row.cells.len() > 2 && row.cells[..2] == ["u", "v"] && !is_edge(row)).then_some([0, 1]);
    column(&ENDS[0])
        .zip(column(&ENDS[1]))
        .map(Into::into)
        .filter(|_| !row.cells.iter().any(|c| is_measure(c)))
        .or(short)
}

fn is_measure(cell: &str) -> bool {
    Measure::parse(cell, None).is_ok()
}

/// Whether the row is an edge without the help of a header.
fn is_edge(row: &Row<'_>) -> bool {
    let named = !row.cell(0).is_empty() && !row.cell(1).is_empty();
    let rest = row.width() == 2
        || row.cell(2).starts_with('{')
        || (row.width() == 3 && is_measure(row.cell(2)));
    named && rest && !["->", "--"].contains(&row.cell(1))
}

/// Returns false, and reads nothing, if the text does not start like an edge list.
pub(super) fn read(drawing: &mut Drawing<'_>) -> Result<bool> {
    let merit = |row: &Row<'_>| match header(row) {
        Some(_) => 128,
        None => usize::from(is_edge(row)) * (1 + usize::from(row.cell(2).starts_with('{'))),
    };
    let sheet = Sheet::new(drawing.source, &|_| false, merit);
    let first = sheet.rows().take(PREAMBLE).collect::<Result<Vec<_>>>()?;
    let Some(start) = first.first().map(|row| row.at) else { return Ok(false) };
    let above = sheet.lines().map_while(Result::ok).take_while(|row| row.at < start);
    let mut comments: Vec<Row> = above.take(PREAMBLE).collect();
    // SNAP's files say so in a comment.
    let directed = comments.iter().any(|comment| comment.words().starts_with("Directed graph"));
    // Nodes may be called `source` and `target` too, but then other edges have them.
    let heads = |row: &Row<'_>| {
        let elsewhere = |end: usize| {
            first.iter().any(|other| other.at != row.at && other.cells.contains(&row.cells[end]))
        };
        header(row).is_some_and(|ends| !ends.into_iter().any(elsewhere))
    };
    let (heading, skipped) = match first.iter().position(heads) {
        Some(place) => {
            drawing.note(
                "taken as headings",
                &first[..place].iter().map(Row::words).collect::<Vec<_>>(),
            );
            (Some(first[place].clone()), place + 1)
        }
        None => (comments.pop_if(|row| heads(row) && row.width() == first[0].width()), 0),
    };
    if first.len() == skipped || (heading.is_none() && !is_edge(&first[0])) {
        return Ok(false);
    }
    let mut rows = Vec::new();
    for row in sheet.rows().skip(skipped) {
        rows.push(row?);
        drawing.admit(rows.len(), "links")?;
    }
    if heading.is_none() {
        vet(&mut rows, drawing)?;
    }
    let columns = heading.as_ref().and_then(header).unwrap_or([0, 1]);
    for row in &rows {
        let attributes = attributes(row, heading.as_ref(), columns, &rows[0], drawing)?;
        let mut end = |column: usize| {
            drawing.mention(row.cell(column).to_owned().into(), &Attributes::default())
        };
        let ends = [end(columns[0])?, end(columns[1])?];
        drawing.connect(Edge { ends, directed, attributes, at: row.at })?;
    }
    orient(drawing, directed);
    Ok(true)
}

/// Tells a list without a header from its look-alikes, and drops a first line that counts the rest.
fn vet(rows: &mut Vec<Row<'_>>, drawing: &mut Drawing<'_>) -> Result<()> {
    let number = |row: &Row<'_>, column: usize| row.cell(column).parse::<f64>().ok();
    let in_matrix = |(i, row): (usize, &Row<'_>)| {
        row.width() == rows.len()
            && number(row, i) == Some(0.)
            && (0..rows.len()).all(|j| number(row, j).is_some())
    };
    if rows.iter().enumerate().all(in_matrix) {
        let cause = "this could be an adjacency matrix, which is not read; if it is an edge list, \
                     give it a header such as `source target weight`";
        return Err(Error::input(cause).at(&drawing.source.name));
    }
    let (first, rest) = (&rows[0], &rows[1..]);
    let nodes: FxHashSet<&str> = rest.iter().flat_map(|row| [row.cell(0), row.cell(1)]).collect();
    let counts =
        !rest.is_empty() && first.cells == [nodes.len(), rest.len()].map(|count| count.to_string());
    if counts
        && (rest[0].width() > 2 || !nodes.contains(first.cell(0)) || !nodes.contains(first.cell(1)))
    {
        drawing.notes.push("the first line is taken as the numbers of nodes and of edges".into());
        rows.remove(0);
    } else if counts {
        drawing
            .notes
            .push("the first line is taken as an edge, though it could count the others".into());
    }
    Ok(())
}

fn attributes(
    row: &Row<'_>,
    heading: Option<&Row<'_>>,
    ends: [usize; 2],
    first: &Row<'_>,
    drawing: &mut Drawing<'_>,
) -> Result<Attributes> {
    let (mut attributes, found) = (Attributes::default(), || listed(&row.cells[..row.width()]));
    match heading {
        Some(heading)
            if row.width() <= heading.cells.len()
                && ends.iter().all(|c| !row.cell(*c).is_empty()) =>
        {
            let cells = heading.cells.iter().zip(&row.cells).enumerate();
            for (_, (name, cell)) in cells.filter(|(column, _)| !ends.contains(column)) {
                // `capacity (Mbps)`.
                let (name, unit) = name.split_once(['(', '[']).unwrap_or((name, ""));
                let bare = cell.ends_with(|c: char| c.is_ascii_digit());
                let unit = if bare { unit.trim_end_matches([')', ']']) } else { "" };
                drawing.set(&mut attributes, name.trim(), &format!("{cell}{unit}"));
            }
        }
        None if is_edge(row) && row.cell(2).starts_with('{') => {
            let line = drawing.source.text[row.at..].lines().next().unwrap_or_default();
            let inside = line.split_once('{').and_then(|(_, rest)| rest.rsplit_once('}'));
            let (inside, _) =
                inside.ok_or_else(|| drawing.error(row.at, "this dictionary is never closed"))?;
            for (name, value) in inside.split(',').filter_map(|entry| entry.split_once(':')) {
                let [name, value] = [name, value].map(|text| text.trim().trim_matches(['\'', '"']));
                drawing.set(&mut attributes, name, value);
            }
        }
        None if is_edge(row) && row.width() == first.width() => {
            // A column without a heading answers to whichever name the weight is given.
            let name = drawing.weight.unwrap_or("weight");
            drawing.set(&mut attributes, name, row.cell(2));
        }
        _ => {
            let wanted = listed(&heading.unwrap_or(first).cells);
            return Err(
                drawing.error(row.at, format!("expected an edge like {wanted}, found {}", found()))
            );
        }
    }
    Ok(attributes)
}

/// A list that has each pair in both orders, as Rocketfuel's do, has a line for each direction.
fn orient(drawing: &mut Drawing<'_>, declared: bool) {
    let pairs: FxHashSet<[u32; 2]> =
        drawing.edges.iter().map(|edge| edge.ends).filter(|[a, b]| a != b).collect();
    let mirrored = pairs.iter().filter(|[a, b]| pairs.contains(&[*b, *a])).count();
    let directed = declared || mirrored == pairs.len();
    drawing.edges.iter_mut().for_each(|edge| edge.directed = directed);
    let meaning = match (directed, mirrored / 2) {
        (true, _) => "a link one way".into(),
        (false, 0) => "a link each way".into(),
        (false, twice) => format!(
            "a link each way, so the {twice} pairs that it has in both orders get parallel links; \
             the first line `# Directed graph` changes that"
        ),
    };
    drawing.notes.push(format!("read as an edge list, in which a line is {meaning}"));
}
