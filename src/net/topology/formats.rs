//! Tells the format of a topology from its text, and names those that are not read.

use super::drawing::Drawing;
use super::{dot, edge_list, gml, graphml, instances, node_link};
use crate::kernel::{Error, Result};
use crate::net::json;
use crate::net::sndlib::{self, Instance};
use crate::net::xml::{self, Xml};

const READ: &str = "DOT, GML, GraphML, node-link JSON, an edge list, SNDlib, REPETITA or TOTEM";

pub(super) fn read(drawing: &mut Drawing<'_>) -> Result<()> {
    let (source, limits) = (drawing.source, drawing.limits);
    let text = &source.text;
    if text.trim().is_empty() {
        Err(Error::input("the file is empty").at(&source.name))
    } else if xml::recognises(text) {
        read_xml(&Xml::parse(source, limits)?, drawing)
    } else if gml::recognises(text) {
        gml::read(drawing)
    } else if dot::recognises(text) {
        dot::read(drawing)
    } else if json::recognises(text) {
        node_link::read(drawing)
    } else if sndlib::recognises(text) {
        instances::sndlib(Instance::from_native(source, limits)?, drawing)
    } else if instances::is_repetita(text) {
        instances::repetita(drawing)
    } else if let Some(name) = other_text(text) {
        Err(unread(Some(name), drawing))
    } else {
        edge_list::read(drawing)?.then_some(()).ok_or_else(|| unread(None, drawing))
    }
}

fn read_xml(document: &Xml<'_>, drawing: &mut Drawing<'_>) -> Result<()> {
    let other = match document.root().tag_name().name() {
        "graphml" => return graphml::read(document, drawing),
        "domain" => return instances::totem(document, drawing),
        _ if sndlib::recognises_xml(document) => {
            let instance = Instance::from_xml(document, drawing.source, drawing.limits)?;
            return instances::sndlib(instance, drawing);
        }
        "TrafficMatrixFile" => "a TOTEM traffic matrix, which is for `--demands`",
        "gexf" => "GEXF",
        "gxl" => "GXL",
        "graph" => "XGMML",
        "network" => "a Net2Plan design",
        "topology" => "an FNSS topology",
        "rspec" => "a GENI RSpec",
        "mxfile" | "mxGraphModel" => "a draw.io diagram",
        "svg" => "an SVG image",
        "html" => "a web page",
        _ => "XML of another kind",
    };
    Err(unread(Some(other), drawing))
}

/// The name of a format that is not read, and some of whose files would pass for edge lists.
fn other_text(text: &str) -> Option<&'static str> {
    const STARTS: [(&str, &str); 14] = [
        ("*vertices", "a Pajek network"),
        ("*network", "a Pajek network"),
        ("%%matrixmarket", "a Matrix Market file"),
        ("topology: (", "a BRITE topology"),
        ("leda.graph", "a LEDA graph"),
        ("@nodes", "a LEMON graph"),
        ("nodedef>", "a GDF graph"),
        (">>graph6<<", "a graph6 file"),
        ("p sp ", "a DIMACS graph"),
        ("p edge ", "a DIMACS graph"),
        ("from mininet", "a Mininet script"),
        ("topology:", "a YAML topology, such as Containerlab's"),
        ("demands ", "a list of REPETITA's demands, which is for `--demands`"),
        ("version https://git-lfs", "a Git LFS pointer, and not the file that it stands for"),
    ];
    let sample = text[..text.floor_char_boundary(1 << 14)].to_lowercase();
    let lines = || sample.lines().map(str::trim);
    let marked =
        lines().take(32).find_map(|line| STARTS.iter().find(|(start, _)| line.starts_with(start)));
    let first = lines().find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default();
    let relation = first.split('|').collect::<Vec<_>>();
    if first.contains(" @") && first.contains("->") {
        Some("a Rocketfuel router map (.cch); its `weights.intra` and `latencies.intra` are read")
    } else if matches!(relation[..], [_, _, "-1" | "0", ..]) {
        Some("CAIDA's list of AS relationships")
    } else {
        marked.map(|(_, name)| *name)
    }
}

fn unread(name: Option<&str>, drawing: &Drawing<'_>) -> Error {
    let found = name.map(|name| format!("; this is {name}")).unwrap_or_default();
    Error::input(format!("expected a topology in {READ}{found}")).at(&drawing.source.name)
}
