//! The best that any routing can do, as a linear program. This alone is in floating point.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::demands::Demands;
use super::{Model, Network};
use crate::Limits;
use crate::kernel::{Error, Result};

impl Model<'_> {
    /// [`Network::optimum`] for this model's demands, which may be one matrix of a series.
    pub fn optimum(&self, limits: &Limits) -> Result<f64> {
        self.network.optimum_of(&self.demands, limits)
    }
}

impl Network {
    /// The least maximum congestion with which all demands that have a path can be carried, if no
    /// link loses anything. Unless every link has a capacity, it is the least maximum load. Failed
    /// links are left out only if the network reroutes.
    ///
    /// This is a floating-point solution of the multi-commodity flow problem, with one commodity a
    /// destination. It is neither exact nor certified.
    pub fn optimum(&self, limits: &Limits) -> Result<f64> {
        self.optimum_of(&*self.demands(limits)?, limits)
    }

    fn optimum_of(&self, demands: &Demands, limits: &Limits) -> Result<f64> {
        let remaining = self.reroutes.then(|| self.topology.without(&self.dead_links()));
        let topology = remaining.as_ref().unwrap_or(&self.topology);
        let mut commodities = BTreeMap::<u32, Vec<(u32, &RBig)>>::new();
        for demand in &demands.list {
            let [from, to] = [demand.from, demand.to].map(|node| topology.switch_of(node));
            commodities.entry(to).or_default().push((from, &demand.amount));
        }
        // The simplex method takes about a pivot a row, and each looks at every variable.
        let rows = commodities.len().saturating_mul(topology.switches) + topology.links.len();
        let variables = commodities.len().saturating_mul(topology.links.len());
        limits.budget().spend(rows.saturating_mul(variables).saturating_mul(4))?;
        let capacities = topology.relative_capacities();
        if capacities.iter().any(|share| *share < 1e-7) {
            return Err(Error::input("the capacities differ too much for a floating-point solver"));
        }

        // Only demands that use a link set the scale, or they could vanish beside the others.
        let hops_to = |target: u32| topology.out.distances(|switch| switch == target);
        for (target, sources) in &mut commodities {
            let distances = hops_to(*target);
            sources.retain(|(from, _)| distances[*from as usize].is_some_and(|hops| hops > 0));
        }
        let Some(largest) = commodities.values().flatten().map(|(_, amount)| *amount).max() else {
            return Ok(0.);
        };

        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let congestion = problem.add_var(1., (0., f64::INFINITY));
        let mut carried: Vec<_> =
            capacities.iter().map(|share| vec![(congestion, -share)]).collect();
        for (target, sources) in commodities {
            let distances = hops_to(target);
            let sends = |switch: u32| distances[switch as usize].is_some_and(|hops| hops > 0);
            let mut balances = vec![(Vec::new(), 0.); topology.switches];
            for (from, amount) in sources {
                balances[from as usize].1 += (amount / largest).to_f64().value();
            }
            for (from, to, link) in topology.out.edges() {
                if sends(from) && distances[to as usize].is_some() {
                    let flow = problem.add_var(0., (0., f64::INFINITY));
                    balances[from as usize].0.push((flow, 1.));
                    balances[to as usize].0.push((flow, -1.));
                    carried[link as usize].push((flow, 1.));
                }
            }
            for (_, (flows, supply)) in (0..).zip(balances).filter(|(switch, _)| sends(*switch)) {
                problem.add_constraint(flows, ComparisonOp::Eq, supply);
            }
        }
        carried.into_iter().for_each(|flows| problem.add_constraint(flows, ComparisonOp::Le, 0.));
        let solution = problem.solve().ok().and_then(|outcome| outcome.into_solution().ok());

        let widest =
            self.capacities().collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
        let scale = (largest / widest.unwrap_or(RBig::ONE)).to_f64().value();
        let optimum = solution.map(|solution| solution.objective().max(0.) * scale);
        optimum
            .filter(|optimum| optimum.is_finite() && scale.is_normal())
            .ok_or_else(|| Error::input("the floating-point solver found no optimum"))
    }
}
