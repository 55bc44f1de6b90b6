//! Packs the markup, the style, the scripts and the data into one file.

use std::io::{self, Write};

use super::Page;

const MARKUP: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
/// Each after those that it imports.
const SCRIPTS: [&str; 11] = [
    include_str!("page/data.js"),
    include_str!("page/dom.js"),
    include_str!("page/notation.js"),
    include_str!("page/queries.js"),
    include_str!("page/approximants.js"),
    include_str!("page/lattice.js"),
    include_str!("page/venn.js"),
    include_str!("page/splitting.js"),
    include_str!("page/comparison.js"),
    include_str!("page/views.js"),
    include_str!("page/main.js"),
];

impl Page {
    /// Writes the page. The user's text is only in the data, which the script never reads as markup.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for line in MARKUP.lines() {
            match line.trim() {
                "<!-- style -->" => writeln!(out, "<style>\n{STYLE}</style>")?,
                "<!-- data -->" => {
                    // Without a `<`, nothing in the data can end its element.
                    let data = serde_json::to_string(self)?.replace('<', "\\u003c");
                    writeln!(out, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
                }
                "<!-- scripts -->" => write_scripts(out)?,
                _ => writeln!(out, "{line}")?,
            }
        }
        Ok(())
    }
}

/// Joins the modules into one, so each `import` must fit on a line and top-level names must differ.
fn write_scripts(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<script type=\"module\">")?;
    for line in SCRIPTS.iter().flat_map(|script| script.lines()) {
        if !line.starts_with("import ") {
            writeln!(out, "{}", line.strip_prefix("export ").unwrap_or(line))?;
        }
    }
    writeln!(out, "</script>")
}
