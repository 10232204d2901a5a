//! The cycle behind a conflict of `#edge` or `&diff` statements.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conflict::Conflict;
use super::explainer::Explainer;
use super::prose::{Line, code};
use crate::ground::Literal;
use crate::program::{Difference, Symbol, TheoryAtom};
use crate::syntax::ast::{Relation, Sign};

/// How many steps of a cycle are spelled out.
const MOST_STEPS: usize = 20;

/// The search for a cycle takes time in the square of the number of links.
const MOST_LINKS: usize = 2000;

/// What one instance demands: `left - right <= bound`. An edge from `left` to `right` has the bound -1.
#[derive(Clone, Copy)]
struct Link {
    difference: Difference,
    rule: usize,
}

impl Explainer<'_> {
    /// The atom in the head that the instance requires, or the negation of the one `&diff` that a constraint forbids.
    fn demand(&self, index: usize) -> Option<TheoryAtom> {
        let rule = self.ground.rules.get(index);
        if let [head] = rule.head {
            return self.ground.theory_atom(*head);
        }
        let test = |literal: &Literal| match self.ground.theory_atom(literal.atom())? {
            TheoryAtom::Tested(it) => Some(if literal.sign() == Sign::Not { it } else { it.negated() }),
            _ => None,
        };
        let mut tests = rule.body.iter().filter_map(test);
        tests.next().filter(|_| tests.next().is_none()).map(TheoryAtom::Required)
    }

    /// Names a cycle among the instances, which are a minimal set that leaves no model.
    pub(super) fn add_theory_cycle(&self, conflict: &mut Conflict, instances: &[usize]) {
        let mut edges = Vec::new();
        let mut differences = Vec::new();
        for &rule in instances.iter().take(MOST_LINKS) {
            match self.demand(rule) {
                Some(TheoryAtom::Edge(left, right)) => {
                    let difference = Difference { left, right, relation: Relation::LessEqual, bound: -1 };
                    edges.push(Link { difference, rule });
                }
                Some(TheoryAtom::Required(it)) if it.relation != Relation::NotEqual => {
                    differences.extend(it.upper_bounds().into_iter().map(|difference| Link { difference, rule }));
                }
                _ => {}
            }
        }
        let demanding: FxHashSet<usize> = edges.iter().chain(&differences).map(|link| link.rule).collect();
        let (cycle, is_of_edges) = match negative_cycle(&edges) {
            Some(cycle) => (cycle, true),
            None => (negative_cycle(&differences).unwrap_or_default(), false),
        };
        if cycle.is_empty() {
            return;
        }
        let spell = |term: Symbol| self.ground.symbols.display(term).to_string();
        let total: i64 = cycle.iter().map(|link| link.difference.bound).sum();
        let claim = if is_of_edges {
            let mut nodes: Vec<_> = cycle.iter().take(MOST_STEPS).map(|link| spell(link.difference.left)).collect();
            nodes.extend((cycle.len() > MOST_STEPS).then(|| "…".to_owned()));
            nodes.push(spell(cycle[0].difference.left));
            format!("the edges form the cycle {}", code(nodes.join(" -> ")))
        } else if cycle.len() == 1 {
            format!("the difference constraint comes to `0 <= {total}`")
        } else {
            format!("{} difference constraints form a cycle that adds up to `0 <= {total}`", cycle.len())
        };
        // With further edges or constraints in the set, different choices run into different cycles.
        let on_cycle: FxHashSet<usize> = cycle.iter().map(|link| link.rule).collect();
        if on_cycle.len() == demanding.len() {
            conflict.causes.push(claim);
            conflict.evidence.push(Line::paragraph("The cycle:"));
        } else {
            conflict
                .evidence
                .push(Line::paragraph(format!("Which of them apply depends on the choices. If these do, {claim}:")));
        }
        for link in cycle.iter().take(MOST_STEPS) {
            let Difference { left, right, bound, .. } = link.difference;
            let step = match (left, right) {
                _ if is_of_edges => format!("{} -> {}", spell(left), spell(right)),
                (_, Symbol::ZERO) => format!("{} <= {bound}", spell(left)),
                (Symbol::ZERO, _) => format!("{} >= {}", spell(right), -bound),
                _ => format!("{} - {} <= {bound}", spell(left), spell(right)),
            };
            let text = format!("{}, from {}", code(step), self.instance(link.rule));
            conflict.evidence.push(Line::item(text, self.location(link.rule)));
        }
        if cycle.len() > MOST_STEPS {
            conflict.evidence.push(Line::item(format!("and {} more", cycle.len() - MOST_STEPS), None));
        }
    }
}

/// Links in a ring, each `right` the next `left`, whose bounds add up to less than 0. This is Bellman and Ford's search.
fn negative_cycle(links: &[Link]) -> Option<Vec<Link>> {
    let mut distances: FxHashMap<Symbol, (i64, Link)> = FxHashMap::default();
    let mut last = None;
    for _ in 0..=links.len() {
        last = None;
        for &link in links {
            let distance = |vertex| distances.get(&vertex).map_or(0, |known| known.0);
            let shorter = distance(link.difference.left) + link.difference.bound;
            if shorter < distance(link.difference.right) {
                distances.insert(link.difference.right, (shorter, link));
                last = Some(link);
            }
        }
        last?;
    }
    let before = |link: &Link| distances.get(&link.difference.left).map(|known| known.1);
    let mut backwards = std::iter::successors(last, before).skip(links.len());
    let end = backwards.next()?;
    let mut cycle = vec![end];
    cycle.extend(backwards.take_while(|link| link.difference.right != end.difference.right));
    cycle.reverse();
    let first = (0..cycle.len()).min_by_key(|&place| cycle[place].rule)?;
    cycle.rotate_left(first);
    Some(cycle)
}
