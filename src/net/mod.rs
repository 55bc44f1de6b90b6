//! The paper's case studies (§9): topologies, demands and routing schemes as programs and queries.
//!
//! A [`Network`] is a [`Topology`] with demands and failures. Under a [`Scheme`] it gives a
//! [`Model`], which is a ProbNetKAT program, and the [`Engine`](crate::Engine) finds its figures.
//!
//! ```
//! use probnetkat::net::{Network, Options, Scheme, Topology};
//! use probnetkat::{Engine, kernel::Prob};
//!
//! let engine = Engine::default();
//! let mut network = Network::new(Topology::generate("ring:4", engine.limits())?);
//! network.set_pairs(&[("s1", "s3")])?;
//! network.set_loss(&Prob::ratio(1, 10));
//!
//! let mut options = Options::default();
//! options.certify = true;
//! let analysis = network.model(&Scheme::Walk, engine.limits())?.analyse(&engine, &options)?;
//! assert_eq!(analysis.limit.throughput.to_string(), "81/119");
//! engine.check(&analysis.certificate.expect("it was asked for"))?;
//! # Ok::<(), probnetkat::Error>(())
//! ```

mod cells;
mod certificate;
mod demands;
mod encode;
mod failover;
mod hazards;
mod json;
mod metrics;
mod model;
mod network;
mod optimum;
#[cfg(feature = "plots")]
pub(crate) mod plot;
mod quantity;
mod routing;
mod sndlib;
mod sweep;
#[cfg(test)]
mod tests;
mod topology;
mod vocabulary;
mod xml;

pub use crate::engine::loops::{Fate, LoopQuery, Revisits};
pub use demands::DemandFormat;
pub use failover::{Backup, Failover};
pub use hazards::{Detour, Hazards};
pub use metrics::{Analysis, Metrics, Options};
pub use model::Model;
pub use network::Network;
pub use quantity::DecimalMark;
pub use routing::Scheme;
pub use sweep::{Element, Scenario, Sweep};
pub use topology::Topology;
