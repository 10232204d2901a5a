//! The classes that a ground program belongs to, its well-founded model, and whether the two semantics must agree.

#[cfg(test)]
mod tests;

use crate::cancel::{Cancel, Stopped};
use crate::ground::dependency::{self, Edge};
use crate::ground::{AtomKind, GroundProgram, Rule};
use crate::program::{Graph, OddCycles, SourceId, Symbol};
use crate::simplify::{Selection, simplify, well_founded};
use crate::syntax::ast::Sign;

#[derive(Clone, Debug)]
pub struct Classification {
    /// Each class by its name, with whether the program is in it.
    pub classes: [(&'static str, bool); 8],
    pub well_founded: WellFounded,
    /// `None` if the p-stable models must be the stable models.
    pub difference: Option<Difference>,
}

/// The user's atoms by their value.
#[derive(Clone, Debug, Default)]
pub struct WellFounded {
    pub true_atoms: Vec<Symbol>,
    pub false_atoms: Vec<Symbol>,
    pub undefined: Vec<Symbol>,
}

/// Why there may be p-stable models that are not stable.
#[derive(Clone, Debug)]
pub struct Difference {
    /// It passes through an odd number of negations.
    pub cycle: Vec<Dependency>,
    /// A positive dependency among the atoms that depend on the cycle and it on them. `None` if the cycle is an atom
    /// under `not` in its own rule, which is enough by itself.
    pub positive: Option<Dependency>,
}

/// A rule for `head` has `literal` in its body, once it is shifted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub head: String,
    pub literal: String,
    pub source: Option<SourceId>,
}

/// How many steps of a cycle a sentence spells out.
const SPELLED_STEPS: usize = 12;

impl Difference {
    /// Such as `a -> not b -> a`.
    pub fn cycle_text(&self) -> String {
        let mut words = Vec::from_iter(self.cycle.first().map(|step| step.head.clone()));
        words.extend(self.cycle.iter().take(SPELLED_STEPS).map(|step| step.literal.clone()));
        let more = self.cycle.len().saturating_sub(SPELLED_STEPS);
        words.extend((more > 0).then(|| format!("… ({more} more)")));
        words.join(" -> ")
    }
}

/// One sentence on whether the two semantics agree. `code` marks up the text of atoms.
pub fn verdict(difference: Option<&Difference>, code: impl Fn(&str) -> String) -> String {
    let Some(difference) = difference else { return "The p-stable and stable models must agree.".into() };
    let cause = match &difference.positive {
        None => "an atom stands under `not` in its own rule".into(),
        Some(Dependency { head, literal, .. }) => {
            format!(
                "it is odd, and its component has the positive dependency {}",
                code(&format!("{head} -> {literal}"))
            )
        }
    };
    format!("The p-stable and stable models can differ through the cycle {}: {cause}.", code(&difference.cycle_text()))
}

/// The classes are those of the rules as they stand, so the program should be ground verbatim.
pub fn classify(program: &GroundProgram, cancel: &Cancel) -> Result<Classification, Stopped> {
    let values = well_founded(program, cancel)?;
    let mut model =
        WellFounded { true_atoms: program.facts.iter().map(|fact| fact.symbol).collect(), ..WellFounded::default() };
    for (atom, symbol) in program.named_atoms() {
        match values[atom.index()] {
            Some(true) => model.true_atoms.push(symbol),
            Some(false) => model.false_atoms.push(symbol),
            None => model.undefined.push(symbol),
        }
    }
    let nodes = dependency::node_count(program);
    let edges = dependency::edges(program, cancel)?;
    let positive = edges.iter().filter(|edge| edge.sign == Sign::Positive);
    let positive: Vec<_> = positive.map(|edge| (edge.from, edge.to)).collect();
    let loops = Graph::new(nodes, &positive).components();
    let is_tight = !positive.iter().any(|&(from, to)| loops.together(from, to));
    cancel.check()?;
    let signed: Vec<_> = edges.iter().map(Edge::signed).collect();
    let cycles = OddCycles::new(nodes, &signed);
    let mut on_cycles = edges.iter().filter(|edge| cycles.components.together(edge.from, edge.to));
    let is_aggregate =
        |node: u32| !matches!(program.atoms.get(node as usize), Some(AtomKind::Symbol(_) | AtomKind::Auxiliary));
    let is_normal = |rule: Rule, sign| {
        let is_plain = rule.body.iter().all(|literal| literal.sign() == sign && !is_aggregate(literal.atom().0));
        rule.head.len() == 1 && !rule.choice && is_plain
    };
    let is_negative = program.rules.iter().all(|rule| is_normal(rule, Sign::Not));
    let is_restricted = is_negative && edges.iter().all(|edge| edge.from != edge.to);
    let mut is_read = vec![false; program.atoms.len()];
    program.rules.iter().flat_map(|rule| rule.body).for_each(|literal| is_read[literal.atom().index()] = true);
    let is_irreducible = model.true_atoms.is_empty() && model.false_atoms.is_empty();
    let is_kernel = is_negative && is_irreducible && is_read.iter().all(|&is_read| is_read);
    let classes = [
        ("definite", program.rules.iter().all(|rule| is_normal(rule, Sign::Positive))),
        ("stratified", on_cycles.all(|edge| edge.sign == Sign::Positive && !is_aggregate(edge.to))),
        ("tight", is_tight),
        ("call-consistent", !cycles.is_odd.contains(&true)),
        ("negative normal", is_negative),
        ("restricted negative normal", is_restricted),
        ("kernel", is_kernel),
        ("strong kernel", is_kernel && is_restricted),
    ];
    Ok(Classification { classes, well_founded: model, difference: difference(program, cancel)? })
}

/// `None` if the p-stable models must be the stable models.
pub fn difference(program: &GroundProgram, cancel: &Cancel) -> Result<Option<Difference>, Stopped> {
    if critical_cycle(program, cancel)?.is_none() {
        return Ok(None);
    }
    // A cycle through a rule that can never apply makes no difference.
    let mut simple = program.clone();
    simplify(&mut simple, Selection::common(), cancel)?;
    critical_cycle(&simple, cancel)
}

fn critical_cycle(program: &GroundProgram, cancel: &Cancel) -> Result<Option<Difference>, Stopped> {
    let edges =
        dependency::select(program, Default::default(), cancel, |edge| edge.is_in_reduct(program).then_some(edge))?;
    let signed: Vec<_> = edges.iter().map(Edge::signed).collect();
    let mut cycles = OddCycles::new(dependency::node_count(program), &signed);
    cancel.check()?;
    let name = |node: u32| match program.atoms.get(node as usize) {
        Some(AtomKind::Symbol(symbol)) => program.symbols.display(*symbol).to_string(),
        Some(AtomKind::Auxiliary) => "(a conditional head)".into(),
        _ => "(an aggregate)".into(),
    };
    let spell = |edge: &Edge| Dependency {
        head: name(edge.from),
        literal: format!("{}{}", edge.sign.prefix(), name(edge.to)),
        source: edge.rule().map(|rule| program.rules.get(rule).source),
    };
    if let Some(edge) = edges.iter().find(|edge| edge.from == edge.to && edge.sign == Sign::Not) {
        return Ok(Some(Difference { cycle: vec![spell(edge)], positive: None }));
    }
    let mut positive = edges.iter().filter(|edge| edge.sign == Sign::Positive && edge.rule().is_some());
    let positive = positive.find(|edge| cycles.is_near(edge.from) && cycles.components.together(edge.from, edge.to));
    Ok(positive.and_then(|positive| {
        let walk = cycles.walk(positive.from, |_| true)?;
        // An aggregate is two nodes in a row, its atom and its set, and is named once.
        let steps = cycles.first_cycle(&walk).iter().map(|&index| &edges[index]);
        let steps = steps.filter(|edge| (edge.to as usize) < program.atoms.len());
        Some(Difference { cycle: steps.map(spell).collect(), positive: Some(spell(positive)) })
    }))
}
