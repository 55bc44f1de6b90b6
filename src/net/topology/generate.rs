//! Topologies of regular shape and any size.

use std::f64::consts::TAU;

use super::{Link, Node, Topology};
use crate::Limits;
use crate::kernel::{Error, Result};

const SHAPES: [&str; 5] = ["ring", "grid", "fattree", "abfattree", "diamonds"];

impl Topology {
    /// Builds `ring:N`, `grid:WxH`, `fattree:K`, `abfattree:K` or `diamonds:N`, with links both ways.
    ///
    /// The switches are `s1`, `s2`, …: round the ring, row by row, or along the chain, four a
    /// diamond. A fat tree has edge switches `e1`, …, which are its endpoints, aggregation switches
    /// `a1`, … and core switches `c1`, …. In an AB fat tree, every second pod is wired to the core
    /// in strides.
    pub fn generate(description: &str, limits: &Limits) -> Result<Self> {
        let (shape, size) = description.split_once(':').unwrap_or((description, ""));
        let number = |text: &str| {
            let digits = !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
            // Anything larger is past every limit, and the sizes below cannot overflow.
            digits.then(|| text.parse().unwrap_or(u32::MAX) as u128)
        };
        let sizes: Option<Vec<u128>> = size.split(['x', 'X', '×']).map(number).collect();
        let admit = |switches: u128, cables: u128| {
            let count = usize::try_from(switches.max(2 * cables)).unwrap_or(usize::MAX);
            limits.admit_states(count, "links").map_err(|e| e.at(description))
        };
        let mut plan = Plan::default();
        match (shape, sizes.as_deref()) {
            ("ring", Some(&[n])) if n >= 3 => admit(n, n).map(|()| plan.ring(n as u32)),
            ("grid", Some(&[w, h])) if w * h >= 2 => {
                admit(w * h, 2 * w * h - w - h).map(|()| plan.grid(w as u32, h as u32))
            }
            ("fattree" | "abfattree", Some(&[k]))
                if k >= 2 && (k % 2 == 0 || k == u32::MAX.into()) =>
            {
                admit(5 * k * k / 4, k * k * k / 2)
                    .map(|()| plan.fat_tree(k as u32, shape == "abfattree"))
            }
            ("diamonds", Some(&[n])) if n >= 1 => {
                admit(4 * n, 5 * n - 1).map(|()| plan.diamonds(n as u32))
            }
            _ => Err(Error::input(format!(
                "`{description:.40}` is not a generator: use ring:N with N ≥ 3, grid:WxH, \
                 fattree:K or abfattree:K with K even, or diamonds:N"
            ))),
        }?;
        let switches = plan.nodes.len();
        let endpoints = (0..plan.endpoints.unwrap_or(switches as u32)).collect();
        Ok(Self::new(plan.nodes, switches, endpoints, plan.links))
    }

    /// Whether `text` starts like an argument of [`Self::generate`].
    pub(crate) fn is_generator(text: &str) -> bool {
        SHAPES.contains(&text.split(':').next().unwrap_or_default())
    }
}

#[derive(Default)]
struct Plan {
    nodes: Vec<Node>,
    links: Vec<Link>,
    /// How many of the first switches are endpoints, if not all.
    endpoints: Option<u32>,
}

impl Plan {
    fn switches(&mut self, prefix: char, count: u32, position: impl Fn(u32) -> (f64, f64)) {
        for i in 0..count {
            let (name, switch) = (format!("{prefix}{}", i + 1), self.nodes.len() as u32);
            self.nodes.push(Node {
                name,
                switch,
                port: 0,
                position: Some(position(i)),
                on_earth: false,
            });
        }
    }

    fn cable(&mut self, a: u32, b: u32) {
        self.links.extend([(a, b), (b, a)].map(|(from, to)| Link { from, to, ..Link::default() }));
    }

    fn ring(&mut self, n: u32) {
        self.switches('s', n, |i| (TAU * f64::from(i) / f64::from(n)).sin_cos());
        (0..n).for_each(|i| self.cable(i, (i + 1) % n));
    }

    fn grid(&mut self, width: u32, height: u32) {
        self.switches('s', width * height, |i| (f64::from(i % width), -f64::from(i / width)));
        for i in 0..width * height {
            if i % width + 1 < width {
                self.cable(i, i + 1);
            }
            if i / width + 1 < height {
                self.cable(i, i + width);
            }
        }
    }

    /// `k` pods, each of k/2 edge and k/2 aggregation switches, under (k/2)² core switches.
    /// Aggregation switch i of a pod takes row i of that square or, in the odd pods of a tree that
    /// `alternates`, column i.
    fn fat_tree(&mut self, k: u32, alternates: bool) {
        let (half, layer) = (k / 2, k * k / 2);
        for (prefix, count, height) in [('e', layer, 0.), ('a', layer, 0.25), ('c', layer / 2, 0.5)]
        {
            self.switches(prefix, count, |i| ((f64::from(i) + 0.5) / f64::from(count), height));
        }
        for (i, j) in (0..layer).flat_map(|i| (0..half).map(move |j| (i, j))) {
            self.cable(i, layer + i / half * half + j);
            let (row, column) =
                if alternates && i / half % 2 == 1 { (j, i % half) } else { (i % half, j) };
            self.cable(layer + i, 2 * layer + row * half + column);
        }
        self.endpoints = Some(layer);
    }

    /// Each diamond is an entry, two sides and an exit, which is joined to the next entry.
    fn diamonds(&mut self, n: u32) {
        self.switches('s', 4 * n, |i| {
            let (x, y) = [(0., 0.), (1., 1.), (1., -1.), (2., 0.)][i as usize % 4];
            (f64::from(i / 4 * 3) + x, y)
        });
        for entry in (0..n).map(|diamond| 4 * diamond) {
            for (a, b) in [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)] {
                if entry + b < 4 * n {
                    self.cable(entry + a, entry + b);
                }
            }
        }
    }
}
