//! Text from another program, made fit for a terminal.

/// `text` with its control characters, other than line breaks and tabs, spelt out.
pub(crate) fn printable(text: &str) -> String {
    let spelt = |c: char| match c {
        '\n' | '\t' => c.to_string(),
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => c.escape_default().collect(),
        _ => c.to_string(),
    };
    text.replace("\r\n", "\n").chars().map(spelt).collect()
}

/// Texts beside their labels. A long text is cut, and says so.
pub(super) fn labelled(rows: &[(&str, String)]) -> String {
    const LINES: usize = 40;
    const COLUMNS: usize = 500;
    let mut out = Vec::new();
    for (label, text) in rows {
        for (i, line) in text.lines().take(LINES).enumerate() {
            let cut = if line.chars().nth(COLUMNS).is_some() { "…" } else { "" };
            let line = printable(&format!("{line:.COLUMNS$}{cut}"));
            out.push(format!("  {:10}{line}", if i == 0 { label } else { "" }));
        }
        if let more @ 1.. = text.lines().count().saturating_sub(LINES) {
            out.push(format!("  {:10}… and {more} more lines", ""));
        }
    }
    out.join("\n")
}
