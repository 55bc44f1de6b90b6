//! Messages that show the source line and suggest the fix.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::Source;
use crate::kernel::Error;

/// A stretch of a source, which can be shown after that source has been read.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl Place {
    /// `cause`, shown at this place.
    pub fn error(&self, cause: &Error, help: Option<&str>) -> Error {
        locate(cause, &self.source, self.span.clone(), help)
    }

    /// `error`, and below it this place with `remark`.
    pub fn below(&self, error: &Error, remark: &str) -> Error {
        Error::new(error.kind(), format!("{error}\n{}", self.error(&Error::input(remark), None)))
    }
}

/// `cause`, with the line of `source` that holds `span`, and `help` below it.
pub(crate) fn locate(
    cause: &Error,
    source: &Source,
    span: Range<usize>,
    help: Option<&str>,
) -> Error {
    /// The bytes of a long line that are shown on each side of the place.
    const CONTEXT: usize = 50;
    let text = &source.text;
    let at = text.floor_char_boundary(span.start);
    let line_start = text[..at].rfind('\n').map_or(0, |i| i + 1);
    let line_end = text[at..].find('\n').map_or(text.len(), |i| at + i);
    let line = text[..line_start].matches('\n').count() + 1;
    let column = text[line_start..at].chars().count() + 1;

    let start = text.floor_char_boundary(at.saturating_sub(CONTEXT)).max(line_start);
    let end = text.ceil_char_boundary(at + CONTEXT).min(line_end);
    let dots = |cut: bool| if cut { "..." } else { "" };
    let (before, after) = (dots(start > line_start), dots(end < line_end));
    let shown = format!("{before}{}{after} ", &text[start..end]);
    let shift = |i: usize| text.floor_char_boundary(i.clamp(at, end)) - start + before.len();

    let title = format!("{}:{line}:{column}: {cause}", source.name);
    let mark = AnnotationKind::Primary.span(shift(at)..shift(span.end));
    let group = Level::ERROR
        .no_name()
        .primary_title(title)
        .element(Snippet::source(&shown).line_start(line).annotation(mark))
        .elements(help.map(|help| Level::HELP.message(help)));
    Error::new(cause.kind(), Renderer::plain().render(&[group]))
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let short = |text: &str| text.chars().take(64).flat_map(char::to_lowercase).collect::<String>();
    let name = short(name);
    let scored = candidates.into_iter().map(|c| (strsim::osa_distance(&name, &short(c)), c));
    let (distance, best) = scored.min_by_key(|(distance, _)| *distance)?;
    (distance <= name.chars().count().div_ceil(3)).then_some(best)
}
