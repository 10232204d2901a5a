//! A Lagrangian relaxation: the objective, plus a price on what is left of each capacity.
//!
//! Clause learning cannot add two sums up, so on a knapsack it tries nearly every packing. The priced sum is never more
//! than the objective, and in it an item's value and size cancel, so bounding it as well cuts the search short.

use rustc_hash::FxHashMap;

use crate::sat::{Circuit, Lit, Sum};

/// The terms that the search for prices may visit.
const EFFORT: usize = 5_000_000;
const MOST_ROUNDS: usize = 400;

/// In every model the terms weigh at most `most`.
pub struct Capacity {
    pub terms: Vec<(Lit, i64)>,
    pub most: i64,
}

/// In every model `sum <= scale * objective`.
pub struct Relaxation {
    sum: Sum,
    scale: i64,
}

impl Relaxation {
    /// `None` if no prices raise the lower bound, or the solver cannot propagate the sum.
    pub fn new(circuit: &mut Circuit, objective: &Sum, capacities: &[Capacity]) -> Option<Self> {
        let prices = prices(objective, capacities)?;
        let priced = || capacities.iter().zip(&prices);
        let size = |terms: &[(Lit, i64)]| terms.iter().map(|term| term.1 as f64).sum::<f64>();
        let spread = objective.least().abs() as f64 + (objective.greatest() - objective.least()) as f64;
        let total = spread + priced().map(|(capacity, price)| 2.0 * price * size(&capacity.terms)).sum::<f64>();
        // Prices are fractions, and the larger the scale the less is lost in rounding them.
        let scale = Some((2f64.powi(60) / total).min(2f64.powi(30)) as i64).filter(|&scale| scale > 0)?;
        let mut terms: Vec<_> = objective.terms().chain([(Lit::TRUE, objective.least())]).collect();
        terms.iter_mut().for_each(|term| term.1 *= scale);
        for (capacity, price) in priced() {
            let price = (price * scale as f64) as i64;
            let used = capacity.terms.iter().copied().chain([(Lit::TRUE, -capacity.most)]);
            terms.extend(used.map(|(lit, weight)| (lit, weight * price)));
        }
        let mut sum = Sum::new(terms);
        (sum.least() > objective.least() * scale && sum.prepare(circuit)).then_some(Self { sum, scale })
    }

    pub fn lower_bound(&self) -> i64 {
        -(-self.sum.least()).div_euclid(self.scale)
    }

    /// A literal that holds in every model whose objective is at most `bound`.
    pub fn at_most(&mut self, circuit: &mut Circuit, bound: i64) -> Lit {
        self.sum.at_most(circuit, bound * self.scale)
    }

    /// The literals that the relaxed optimum makes true.
    pub fn solution(&self) -> impl Iterator<Item = Lit> {
        self.sum.terms().map(|(lit, _)| !lit)
    }
}

/// Subgradient ascent on the least value of the priced sum. Any prices are sound, so rounding does no harm.
fn prices(objective: &Sum, capacities: &[Capacity]) -> Option<Vec<f64>> {
    // Each row is over variables, as a constant and the weight of each when it has the sign that it first had.
    let mut columns = FxHashMap::<usize, (usize, Lit)>::default();
    let mut row = |terms: &mut dyn Iterator<Item = (Lit, i64)>, mut constant: f64| {
        let mut entry = |(lit, weight): (Lit, i64)| {
            let next = columns.len();
            let (column, first) = *columns.entry(lit.variable()).or_insert((next, lit));
            constant += if first == lit { 0.0 } else { weight as f64 };
            (column, if first == lit { weight } else { -weight } as f64)
        };
        let entries: Vec<_> = terms.map(&mut entry).collect();
        (entries, constant)
    };
    let (costs, _) = row(&mut objective.terms(), 0.0);
    let rows: Vec<_> = capacities.iter().map(|it| row(&mut it.terms.iter().copied(), -it.most as f64)).collect();
    // Only a capacity that pulls against the objective can raise the bound.
    rows.iter().flat_map(|row| &row.0).find(|&&(column, weight)| column < costs.len() && weight < 0.0)?;
    let norm = |entries: &[(usize, f64)]| entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>();
    let norms: Vec<_> = rows.iter().map(|row| norm(&row.0).max(1.0)).collect();
    let rounds = MOST_ROUNDS.min(EFFORT / (costs.len() + rows.iter().map(|row| row.0.len()).sum::<usize>()));
    let (mut prices, mut best) = (vec![0.0; rows.len()], (0.0, None));
    let mut step = norm(&costs).sqrt() / 2.0;
    let decay = 1e-4f64.powf(1.0 / rounds as f64);
    for _ in 0..rounds {
        let mut reduced = vec![0.0; columns.len()];
        costs.iter().for_each(|&(column, cost)| reduced[column] = cost);
        let mut bound = 0.0;
        for ((entries, constant), price) in rows.iter().zip(&prices) {
            entries.iter().for_each(|&(column, weight)| reduced[column] += price * weight);
            bound += price * constant;
        }
        bound += reduced.iter().map(|cost: &f64| cost.min(0.0)).sum::<f64>();
        if bound > best.0 {
            best = (bound, Some(prices.clone()));
        }
        let slopes = rows.iter().zip(&prices).zip(&norms).map(|(((entries, constant), price), norm)| {
            let excess = constant + entries.iter().filter(|it| reduced[it.0] < 0.0).map(|it| it.1).sum::<f64>();
            if *price > 0.0 || excess > 0.0 { excess / norm.sqrt() } else { 0.0 }
        });
        let slopes: Vec<_> = slopes.collect();
        let length = slopes.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        if length == 0.0 {
            break;
        }
        for ((price, slope), norm) in prices.iter_mut().zip(slopes).zip(&norms) {
            *price = (*price + step * slope / length / norm.sqrt()).max(0.0);
        }
        step *= decay;
    }
    best.1
}
