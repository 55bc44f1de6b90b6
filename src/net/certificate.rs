//! The figures of a model as a statement for the kernel.

use super::{Analysis, Metrics, Model};
use crate::engine::number::export;
use crate::kernel::{
    Certificate, Link, NetworkFigures, Proof, Rational, Stage, Statement, Traffic,
};

impl Model<'_> {
    /// A certificate that states the figures of `analysis`. `walk` proves the census of the model.
    pub(super) fn certificate(&self, analysis: &Analysis, walk: Proof) -> Certificate {
        let name = |switch: u32| self.words.values[switch as usize].clone();
        let links = self.network.topology.links.iter().zip(self.network.capacities());
        let links = links.enumerate().map(|(number, (link, capacity))| Link {
            from: name(link.from),
            port: link.port.into(),
            to: name(link.to),
            capacity: capacity.as_ref().map(export),
            delay: self.network.delays.as_ref().map(|delays| export(&delays[number])),
        });
        let approximants = (0..).zip(&analysis.approximants).map(|(n, m)| stage(Some(n), m, &[]));
        let figures = NetworkFigures {
            program: self.program().clone(),
            demand: self.total_demand(),
            links: analysis.limit.max_load.is_some().then(|| links.collect()),
            stages: approximants.chain([stage(None, &analysis.limit, &analysis.offered)]).collect(),
        };
        Certificate::new(Statement::Network(figures), walk)
    }
}

fn stage(n: Option<u32>, metrics: &Metrics, offered: &[Option<Rational>]) -> Stage {
    let Metrics {
        throughput,
        mean_hops,
        mean_latency,
        loads,
        max_load,
        congestions,
        max_congestion,
    } = metrics.clone();
    let links = loads.into_iter().zip(congestions).enumerate().map(|(link, (load, congestion))| {
        Traffic { load, congestion, offered: offered.get(link).cloned().flatten() }
    });
    Stage {
        n,
        throughput,
        mean_hops,
        mean_latency,
        max_load,
        max_congestion,
        links: links.collect(),
    }
}
