//! Why there is no model: a minimal set of source constraints and bounds, or else a clash or an odd cycle.
//!
//! Constraints only filter the models under both semantics, so any of them can be switched off in one ground program.

use super::explainer::{Explainer, Settings};
use super::prose::{Line, quote, series};
use super::subset::{Subset, Switched, Treatment};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ground::{AtomKind, GroundProgram, Literal, Rule};
use crate::program::{Program, SourceId};
use crate::query::Grounding;
use crate::semantics::Semantics;
use crate::span::Location;
use crate::syntax::ast::{Head, Kind};

/// Members that get a diagnostic or a line, and instances that are named for one member.
const MOST_MEMBERS: usize = 20;
const MOST_INSTANCES: usize = 4;

/// Links of one diagnostic, besides those to the other members.
const MOST_LINKS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Blame {
    Constraint,
    /// Those of a choice rule or a head aggregate.
    Bounds,
    /// A rule for an atom that holds together with its classical negation.
    Clash,
    /// A rule on an odd cycle.
    Cycle,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub source: SourceId,
    pub blame: Blame,
    /// The whole statement.
    pub at: Location,
    /// The part of it to underline.
    mark: Location,
    quote: String,
    /// The values of the variables, for each instance that takes part.
    pub(super) instances: Vec<String>,
    /// Clauses on the value, the bounds and the atoms of each aggregate of one instance.
    pub(super) aggregates: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Conflict {
    /// Empty only if the time ran out, or if the rules alone settle the atom in question.
    pub members: Vec<Member>,
    /// Otherwise the time ran out while members could still be dropped.
    pub is_minimal: bool,
    /// The time ran out while looking for instances, causes or facts.
    pub lacks_detail: bool,
    /// Clauses such as "nothing derives `b`".
    pub(super) causes: Vec<String>,
    /// Paragraphs, each with its list.
    pub(super) evidence: Vec<Line>,
}

/// Whether it is an instance of a constraint or of bounds. The constraints that define an auxiliary atom are not.
pub(super) fn is_constraint(ground: &GroundProgram, rule: Rule) -> bool {
    // A rule for an edge or a difference constraint only filters the models too.
    let only_filters = rule.head.iter().all(|&head| !rule.choice && ground.theory_atom(head).is_some());
    only_filters && rule.body.iter().all(|it| ground.atoms[it.atom().index()] != AtomKind::Auxiliary)
}

/// The constraints and bounds that leave no model in which `assumed` holds, given that all of them leave none.
pub(super) fn core(
    ground: &GroundProgram,
    semantics: Semantics,
    assumed: &[Literal],
    cancel: &Cancel,
) -> Subset<SourceId> {
    let is_written = |rule: &Rule| rule.source != SourceId::IMPLICIT && is_constraint(ground, *rule);
    let treat = |_, rule: Rule| if is_written(&rule) { Treatment::Switch(rule.source) } else { Treatment::Keep };
    let mut core = match Switched::new(ground, cancel, treat) {
        Ok(switched) => switched.minimal_subset(semantics, assumed, cancel),
        Err(_) => {
            let mut members: Vec<_> = ground.rules.iter().filter(is_written).map(|rule| rule.source).collect();
            members.dedup();
            Subset { members, is_minimal: false }
        }
    };
    core.members.sort_unstable();
    core.members.dedup();
    core
}

/// `ground` is that of `program`, and has no model.
pub fn conflict(program: &Program, ground: &Grounding, settings: Settings, cancel: &Cancel) -> Conflict {
    let mut conflict = Conflict::of(program, core(ground, settings.semantics, &[], cancel));
    let verbatim = conflict.is_minimal.then(|| {
        // Without it there are no facts and values to show, but a cycle can still be found.
        ground.verbatim(program, settings.limits, &cancel.with_timeout(settings.patience)).ok()
    });
    if let Some(verbatim) = verbatim {
        let explainer = Explainer::new(program, verbatim.unwrap_or(ground), settings, cancel);
        let added = explainer.and_then(|mut explainer| explainer.add_evidence(&mut conflict, &[]));
        conflict.lacks_detail |= added.is_err() || verbatim.is_none();
        conflict.is_minimal &= added.is_ok() || !conflict.members.is_empty();
    }
    conflict
}

impl Member {
    fn noun(&self) -> &'static str {
        match self.blame {
            Blame::Constraint => "this constraint",
            Blame::Bounds => "these bounds",
            Blame::Clash | Blame::Cycle => "this rule",
        }
    }

    fn with_instances(&self, subject: &str) -> String {
        match &self.instances[..] {
            [] => subject.into(),
            all if all.len() <= MOST_INSTANCES => format!("{subject} with {}", all.join("; ")),
            all => {
                format!("{subject} with {} and {} more", all[..MOST_INSTANCES].join("; "), all.len() - MOST_INSTANCES)
            }
        }
    }
}

impl Conflict {
    pub(super) fn of(program: &Program, core: Subset<SourceId>) -> Self {
        let mut conflict = Self { is_minimal: core.is_minimal, ..Self::default() };
        core.members.into_iter().for_each(|source| conflict.blame(program, source, Blame::Constraint));
        conflict
    }

    pub(super) fn blame(&mut self, program: &Program, id: SourceId, mut blame: Blame) {
        let Some(source) = program.source(id) else { return };
        let mut mark = source.location();
        if let (Kind::Rule(rule), Blame::Constraint) = (&source.statement.kind, blame)
            && matches!(rule.head, Head::Aggregate(_))
        {
            (blame, mark) = (Blame::Bounds, source.locate(rule.head_span));
        }
        let (at, quote) = (source.location(), quote(source));
        self.members.push(Member { source: id, blame, at, mark, quote, instances: Vec::new(), aggregates: Vec::new() });
    }

    pub(super) fn is_of_constraints(&self) -> bool {
        self.members.first().is_some_and(|first| matches!(first.blame, Blame::Constraint | Blame::Bounds))
    }

    fn because(&self) -> String {
        if self.causes.is_empty() {
            String::new()
        } else {
            format!(", because {}", series(self.causes.iter().cloned(), 3))
        }
    }

    fn caveat(&self) -> &'static str {
        match (self.is_minimal, self.lacks_detail) {
            (false, _) => "this set is not yet minimal: the time limit cut the search short",
            (_, true) => "a limit cut short the search for instances and facts",
            _ => "",
        }
    }

    /// One for each of the first members. If there are none, one at `otherwise`.
    pub fn diagnostics(&self, semantics: Semantics, severity: Severity, otherwise: Location) -> Vec<Diagnostic> {
        let start = format!("no {} model", semantics.label());
        if self.members.is_empty() {
            let message = format!("{start}, and the time limit cut short the search for the reason");
            return vec![Diagnostic::new(Code::NoModel, severity, otherwise, message)];
        }
        // What is left of a search that was cut short may be every constraint there is.
        let shown = &self.members[..self.members.len().min(MOST_MEMBERS)];
        let marked = if self.is_minimal { shown } else { &shown[..1] };
        let diagnostic = |(index, member): (usize, &Member)| {
            let subject = member.with_instances(member.noun());
            let values = String::from_iter(member.aggregates.iter().map(|clause| format!("; {clause}")));
            let claim = match (member.blame, self.members.len() - 1) {
                (Blame::Clash | Blame::Cycle, _) => self.causes.join("; "),
                (_, 0) => format!("{subject} cannot hold{}", self.because()),
                (_, 1) => format!("{subject} cannot hold together with 1 other{}", self.because()),
                (_, others) => format!("{subject} cannot hold together with {others} others{}", self.because()),
            };
            let caveat =
                Some(self.caveat()).filter(|it| !it.is_empty()).map_or_else(String::new, |it| format!(" ({it})"));
            let mut diagnostic =
                Diagnostic::new(Code::NoModel, severity, member.mark, format!("{start}: {claim}{values}{caveat}"));
            let others = shown.iter().filter(|other| other.source != member.source);
            let label = |other: &Member| format!("together with {}", other.noun());
            diagnostic.related.extend(others.map(|other| (other.mark, other.with_instances(&label(other)))));
            let links = self.evidence.iter().filter_map(|line| Some((line.at?, line.text.clone())));
            diagnostic.related.extend(links.take(if index == 0 { MOST_LINKS } else { 0 }));
            diagnostic
        };
        marked.iter().enumerate().map(diagnostic).collect()
    }

    /// The report on a program without a model.
    pub fn lines(&self, semantics: Semantics) -> Vec<Line> {
        let claim = match &self.members[..] {
            [] => "The time limit cut short the search for the reason.".into(),
            _ if !self.is_of_constraints() => format!("No constraint is to blame: {}.", self.causes.join("; ")),
            [only] => format!("T{} cannot hold{}:", &only.noun()[1..], self.because()),
            _ => format!("These cannot hold together{}:", self.because()),
        };
        self.report(format!("There is no {} model. {claim}", semantics.label()))
    }

    pub(super) fn report(&self, heading: String) -> Vec<Line> {
        let mut lines = vec![Line::paragraph(heading)];
        for member in self.members.iter().take(MOST_MEMBERS) {
            let part = if member.blame == Blame::Bounds { "the bounds of " } else { "" };
            lines.push(Line::item(member.with_instances(&format!("{part}{}", member.quote)), Some(member.at)));
            lines.extend(member.aggregates.iter().map(|clause| Line { depth: 2, text: clause.clone(), at: None }));
        }
        if self.members.len() > MOST_MEMBERS {
            lines.push(Line::item(format!("and {} more", self.members.len() - MOST_MEMBERS), None));
        }
        lines.extend_from_slice(&self.evidence);
        if !self.members.is_empty() && !self.caveat().is_empty() {
            lines.push(Line::paragraph(format!("Note: {}.", self.caveat())));
        }
        lines
    }
}
