//! Pictures of a model. Views are chosen from the shape of the model and of the rules, laid out as plain data, and
//! rendered as text, SVG or DOT.

mod clingraph;
mod data;
mod imprint;
mod layout;
mod palette;
pub mod render;
mod scene;
mod spec;
#[cfg(test)]
mod tests;
mod usage;
mod views;
mod words;

use std::borrow::Cow;

use data::Data;
pub use data::shortened;
pub use imprint::Imprint;
use rustc_hash::FxHashSet;
pub use scene::{Body, Certainty, Heading, Kind, View};
pub use spec::{Spec, view_lines};
pub use views::Plan;

use crate::ground::GroundProgram;
use crate::program::{Program, Symbol, Symbols};
use crate::solve::Model;
use crate::syntax::Name;

/// A picture that scores less than this share of the best view is not offered.
const WORTH_OFFERING: f64 = 0.35;

/// One model, and what is known about it.
pub struct Subject<'a> {
    program: &'a Program,
    ground: &'a GroundProgram,
    model: &'a Model,
    /// Those of the ground program, and the `dl` terms.
    symbols: Cow<'a, Symbols>,
    shown: Vec<Symbol>,
    /// The model before the last edit.
    pub before: Option<&'a Imprint>,
    /// What the assumptions have decided of an atom.
    pub certainty: Option<&'a dyn Fn(Symbol) -> Option<Certainty>>,
}

impl<'a> Subject<'a> {
    pub fn new(program: &'a Program, ground: &'a GroundProgram, model: &'a Model) -> Self {
        let mut symbols = Cow::Borrowed(&*ground.symbols);
        let mut shown: Vec<Symbol> = model.shown(ground).collect();
        for (variable, value) in model.values(ground) {
            let value = symbols.to_mut().number(value);
            shown.push(symbols.to_mut().function(Name::new("dl"), false, &[variable, value]));
        }
        Self { program, ground, model, symbols, shown, before: None, certainty: None }
    }

    fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// The shown terms as facts, one a line. A term that cannot be an atom becomes `#show 3.`
    pub fn facts(&self) -> String {
        let symbols = self.symbols();
        let mut terms = self.shown.clone();
        symbols.sort(&mut terms, |term| term);
        let line = |&term: &Symbol| {
            let is_atom = symbols.signature(term).is_some_and(|signature| !signature.name.is_empty());
            format!("{}{}.\n", if is_atom { "" } else { "#show " }, symbols.display(term))
        };
        terms.iter().map(line).collect()
    }
}

/// The views of one model.
pub struct Gallery<'a> {
    data: Data<'a>,
    asked: Vec<spec::Bound>,
}

impl<'a> Gallery<'a> {
    pub fn new(subject: &'a Subject<'a>, specs: &[Spec]) -> Self {
        let mut data = Data::new(subject);
        let asked = specs.iter().map(|spec| spec.bind(&mut data)).collect();
        Self { data, asked }
    }

    /// The views that were asked for, then the others from best to worst. There is at least one. The second list says
    /// why some that were asked for cannot be drawn.
    pub fn plans(&self) -> (Vec<Plan<'_>>, Vec<String>) {
        let data = &self.data;
        let mut found = clingraph::propose(data, &Default::default());
        found.extend(views::gantt::propose(data));
        found.extend(views::grid::propose(data));
        found.extend(views::graph::propose(data));
        found.extend(views::timeline::propose(data));
        found.extend(views::table::propose(data));
        found.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut plans = Vec::new();
        let mut problems = Vec::new();
        for asked in &self.asked {
            match asked.plans(data, &mut found) {
                Ok(more) => plans.extend(more),
                Err(problem) => problems.push(problem),
            }
        }
        let mut ids = FxHashSet::default();
        for (at, plan) in plans.iter_mut().enumerate() {
            if !ids.insert(plan.heading.id.clone()) {
                plan.heading.id += &format!(" {at}");
            }
        }
        let least = WORTH_OFFERING * found.first().map_or(0.0, |best| best.score);
        found.retain(|plan| plan.score >= least || plan.heading.kind == Kind::Table);
        plans.extend(found.into_iter().filter(|plan| ids.insert(plan.heading.id.clone())));
        (plans, problems)
    }
}

impl Plan<'_> {
    pub fn view(&self) -> View {
        let mut drawing = (self.draw)();
        drawing.explain_marks();
        View { heading: self.heading.clone(), drawing }
    }
}
