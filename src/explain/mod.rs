//! The page of `pnk explain`. Every number on it is computed here; its script only draws.
//!
//! Each section is a file that turns the engine's answers into data, and a script of the same name
//! in `page/` that draws them. What is too large is left out, and the page says so.

mod approximants;
mod comparison;
mod html;
mod lattice;
mod measures;
mod queries;
mod splitting;
mod values;
mod venn;

use serde::Serialize;

use crate::kernel::{Basis, ErrorKind, HistorySet, Program, Result};
use crate::{Engine, Error, Limits, Query, Source};
use measures::Measures;
use values::Legend;

/// A program, and the text that it was read from.
pub(crate) struct Subject {
    pub source: Source,
    pub program: Program,
}

/// What a page is to show. Whatever is left open is chosen to suit the program.
pub(crate) struct Request {
    pub subject: Subject,
    /// A second program, to compare with the first.
    pub against: Option<Subject>,
    pub input: Option<HistorySet>,
    /// The last approximant.
    pub n: Option<u32>,
    /// Restrict every distribution to histories of at most this many packets.
    pub max_len: Option<usize>,
    pub queries: Vec<Query>,
    /// The histories from which the reader picks the basis of the Venn picture.
    pub basis: Option<Basis>,
}

impl Request {
    fn input(&self) -> HistorySet {
        self.input.clone().unwrap_or_else(HistorySet::initial)
    }
}

/// The data of a page; `page/data.js` has the same types for the script.
#[derive(Serialize)]
pub(crate) struct Page {
    programs: Vec<Listing>,
    input: values::Set,
    /// What the page as a whole leaves out.
    pub notes: Vec<String>,
    approximants: Vec<approximants::Stop>,
    queries: Vec<queries::Series>,
    lattice: Vec<lattice::Step>,
    venn: venn::Venn,
    splitting: splitting::Splitting,
    comparison: Option<comparison::Comparison>,
    histories: Vec<String>,
}

#[derive(Serialize)]
struct Listing {
    name: String,
    text: String,
}

impl Page {
    /// Computes all that the page shows.
    pub fn new(request: &Request, limits: &Limits) -> Result<Self> {
        if request.basis.as_ref().is_some_and(|b| b.histories().len() > venn::MOST_CANDIDATES) {
            return Err(Error::input(format!(
                "a page offers at most {} histories for its basis; `pnk transform` takes more",
                venn::MOST_CANDIDATES
            )));
        }
        let engine = &Engine::new(share(limits));
        let (legend, mut notes) = (&mut Legend::default(), Vec::new());
        let measures = &Measures::new(engine, request, &mut notes)?;
        let candidates = match &request.basis {
            Some(basis) => basis.histories().to_vec(),
            None => venn::candidates(measures.best().0),
        };
        let listing = |Subject { source, .. }: &Subject| Listing {
            name: source.name.clone(),
            text: values::shortened(source.text.trim(), 20_000),
        };
        Ok(Self {
            programs: [&request.subject].into_iter().chain(&request.against).map(listing).collect(),
            approximants: approximants::section(measures, legend),
            queries: queries::section(engine, request, measures, &candidates)?,
            lattice: lattice::section(engine, measures, legend, &mut notes)?,
            venn: venn::section(engine, request, measures, &candidates, legend, &mut notes)?,
            splitting: splitting::section(measures, legend),
            comparison: comparison::section(engine, request, legend, &mut notes)?,
            input: legend.set(&request.input()),
            histories: legend.texts(),
            notes,
        })
    }
}

/// A page makes dozens of computations and can show only small results, so each gets a part of the
/// limits.
fn share(limits: &Limits) -> Limits {
    const PARTS: usize = 25;
    let mut share = limits.clone();
    share.work = limits.work.div_ceil(PARTS as u64);
    share.outcomes = limits.outcomes.div_ceil(PARTS);
    share.histories = limits.histories.div_ceil(PARTS);
    share
}

/// The answer, or else why the page must do without it. Other errors end the command.
fn affordable<T>(answer: Result<T>) -> Result<Result<T, String>> {
    match answer {
        Ok(value) => Ok(Ok(value)),
        Err(error) => match error.kind() {
            ErrorKind::Unbounded => Ok(Err("needs unboundedly many histories".into())),
            ErrorKind::Limit(name) => {
                Ok(Err(format!("is too large for a page (see the limit “{name}”)")))
            }
            _ => Err(error),
        },
    }
}
