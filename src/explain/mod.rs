//! The page of `pnk explain`. Every number on it is computed here; its script only draws.
//!
//! Each section is a file that turns the engine's answers into data, and a script of the same name
//! in `page/` that draws them. What is too large is left out, and the page says so.
//!
//! ```
//! use probnetkat::explain::{Page, Request, Subject};
//! use probnetkat::{Limits, Source, parse};
//!
//! let text = "while f=0 do (f<-1 + skip)";
//! let request = Request::new(Subject::new(Source::new("retry", text), parse(text)?));
//! let mut html = Vec::new();
//! Page::new(&request, &Limits::default())?.write(&mut html).expect("memory takes any text");
//! assert!(html.starts_with(b"<!doctype html>"));
//! # Ok::<(), probnetkat::Error>(())
//! ```

mod approximants;
mod comparison;
mod html;
mod lattice;
mod measures;
mod paths;
mod queries;
mod request;
mod splitting;
mod values;
mod venn;

use serde::Serialize;

use crate::kernel::{History, Result};
use crate::{Engine, Error, Limits};
use measures::Measures;
use request::affordable;
pub use request::{Request, Subject};
use values::Legend;
pub use values::Number;

/// The data of a page. Its JSON is for the scripts of the same release, whose `data.js` has the same
/// types, and is not a stable format.
#[derive(Serialize)]
pub struct Page {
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
    naming: paths::Naming,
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
        if request.n.is_some_and(|n| n > Request::MAX_N) {
            return Err(Error::input(format!("a page shows at most n = {}", Request::MAX_N)));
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
        let text = |history: &&History| values::shortened(&history.to_string(), 600);
        Ok(Self {
            programs: [&request.subject].into_iter().chain(&request.against).map(listing).collect(),
            approximants: approximants::section(measures, legend),
            queries: queries::section(engine, request, measures, &candidates)?,
            lattice: lattice::section(engine, measures, legend, &mut notes)?,
            venn: venn::section(engine, request, measures, &candidates, legend, &mut notes)?,
            splitting: splitting::section(measures, legend),
            comparison: comparison::section(engine, request, legend, &mut notes)?,
            input: legend.set(&request.input()),
            histories: legend.histories().iter().map(text).collect(),
            naming: paths::Naming::of(&legend.histories()),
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
