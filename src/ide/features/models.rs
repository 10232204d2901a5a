//! The models as inlay hints: what became of each rule's head, the optimum, and the list in the summary's tooltip.

use std::fmt::Write;

use super::{Feature, Hint};
use crate::ground::grouped;
use crate::ide::analysis::{Analysis, Context, Outcome, outline};
use crate::markdown::{inline, listing, prose, with_rest};
use crate::program::{Program, Symbol};
use crate::query::{Holds, Solution, Stable, Verdict};
use crate::span::Span;
use crate::syntax::ast::{Kind, OptimizeElement, TermKind};
use crate::syntax::visit::Role;

/// A tooltip names at most this many models, and this many atoms in one list.
const MODELS_SHOWN: usize = 20;
const ATOMS_SHOWN: usize = 40;

pub struct Models;

impl Feature for Models {
    fn hints(&self, context: &Context, span: Span) -> Vec<Hint> {
        let solution = context.listed_with_input().filter(|solution| !solution.models.is_empty());
        solution.map_or_else(Vec::new, |solution| statement_hints(context, solution, span))
    }

    fn summary(&self, context: &Context) -> Option<String> {
        let analysis = context.analysis.as_ref()?;
        Some(
            context.unreported_refusal().map_or_else(|| tooltip(analysis, context.model_on_display()), |it| prose(&it)),
        )
    }
}

fn tooltip(analysis: &Analysis, on_display: Option<usize>) -> String {
    let missing = listing(analysis.inputs.missing.iter().map(|input| format!("`{input}`")), ATOMS_SHOWN);
    let solution = match &analysis.outcome {
        Outcome::Errors => return "The program is solved once its errors are fixed.".into(),
        Outcome::Unsupported => return "The `unsupported` diagnostic says why the program is not solved.".into(),
        Outcome::Failed => return "Solving failed through a fault in pstable. Its log has the details.".into(),
        Outcome::Limit => return "Grounding went past a limit. The `limit` diagnostic says where.".into(),
        _ if analysis.inputs.are_needed => {
            return format!(
                "No rule defines {missing}. To solve with an instance, add a line `%@ with instance.lp`, or name \
                 the program's files in `pstable.toml`. `#defined` marks a predicate that an instance may leave out."
            );
        }
        Outcome::Grounded(solution) => &**solution,
        Outcome::Outside(answer) => &answer.solution,
    };
    let mut parts = vec![models(solution, on_display)];
    match &solution.stable {
        Some(Stable::Same) => parts.push("The stable models are the same.".into()),
        Some(Stable::Unknown) => parts.push("There was no time to compare the stable models.".into()),
        Some(Stable::Differ(stable)) => parts.push(format!("The stable models differ. {}", models(stable, None))),
        None => {}
    }
    parts.extend(analysis.outside().map(|answer| {
        let solver = prose(&answer.solver);
        format!("The models are from {solver}. It prints only shown atoms, so only rules for those can have hints.")
    }));
    if solution.is_unproved {
        parts.push("Some rules have no hint: the time limit cut short the proof of what holds always.".into());
    }
    if !missing.is_empty() {
        parts.push(format!("No rule defines {missing}."));
    }
    parts.join("\n\n")
}

fn models(solution: &Solution, on_display: Option<usize>) -> String {
    let mut text = format!("**{}: {}**", solution.semantics.label(), outline(solution));
    if !solution.costs().is_empty() {
        let _ = write!(text, ", cost {}", listing(solution.costs().into_iter(), usize::MAX));
    }
    // Each model is searched for the atoms to show, which a million facts would make slow.
    let size = solution.ground.always_shown.len() + solution.ground.shown.len();
    let most = (500_000 / size.max(1)).clamp(1, MODELS_SHOWN);
    for index in (0..solution.models.len()).filter(|&index| index < most || Some(index) == on_display) {
        let (atoms, count) = solution.shown(index, ATOMS_SHOWN);
        let (gap, mark) = (if index == 0 { "\n" } else { "" }, if Some(index) == on_display { " (shown)" } else { "" });
        let _ = write!(text, "{gap}\n{}. {}{mark}", index + 1, inline(&format!("{{{}}}", with_rest(atoms, count))));
    }
    if solution.models.len() > most {
        let _ = write!(text, "\n\nThese are the first {most}.");
    }
    text
}

fn statement_hints(context: &Context, solution: &Solution, span: Span) -> Vec<Hint> {
    let (tree, on_display) = (context.document().tree(), context.model_on_display());
    let mut heads: Vec<_> = solution.ground.heads.iter().collect();
    heads.sort_by_key(|(source, _)| *source);
    let program = context.snapshot.program();
    let minimized = if solution.ground.costs.is_empty() { Vec::new() } else { minimized_priorities(program) };
    let mut hints = Vec::new();
    for index in tree.index_at(span.start.saturating_sub(1))..=tree.index_at(span.end) {
        let statement = &tree.statements()[index];
        let offset = tree.offset(index) + statement.span.end;
        let id = context.snapshot.source_id(context.file, index).filter(|_| span.touches(Span::at(offset)));
        let is_known = |&id: &_| match context.outside() {
            None => program.source(id).is_some_and(|source| program.is_grounded(source)),
            Some(answer) if solution.exhausted || on_display.is_some() => answer.heads.are_known_in_listed(id),
            Some(answer) => answer.heads.are_written(id),
        };
        let Some(id) = id.filter(is_known) else { continue };
        let hint = match &statement.kind {
            Kind::Rule(rule) if rule.fact().is_none() => {
                let place = heads.binary_search_by_key(&id, |(source, _)| *source);
                head_hint(solution, &statement.kind, place.map_or(&[], |place| &heads[place].1), on_display)
            }
            Kind::Optimize { maximize, elements } => objective_hint(solution, *maximize, elements, &minimized),
            _ => None,
        };
        hints.extend(hint.map(|(label, tooltip)| Hint { offset, label, tooltip }));
    }
    hints
}

fn head_hint(
    solution: &Solution,
    kind: &Kind,
    heads: &[Symbol],
    on_display: Option<usize>,
) -> Option<(String, Option<String>)> {
    let (mut written, mut has_variables) = (0, false);
    kind.walk_atoms(|atom, role| {
        if role == Role::Defined {
            written += 1;
            has_variables |=
                atom.arguments.iter().flatten().any(|term| term.any(&|t| matches!(t, TermKind::Variable(_))));
        }
    });
    if written == 0 {
        return None;
    }
    let lone = if let ([head], false) = (heads, has_variables || written > 1) { Some(*head) } else { None };
    // In the order of `Holds`.
    let names = match on_display {
        Some(index) => [format!("true in model {}", index + 1), String::new(), format!("false in model {}", index + 1)],
        None => ["always true", "true in some models", "never true"].map(String::from),
    };
    let mut groups = names.each_ref().map(|name| (name.as_str(), Vec::new()));
    for &head in heads {
        let holds = match on_display {
            Some(index) if solution.holds_in(index, head) => Holds::Always,
            Some(_) => Holds::Never,
            None => solution.holds(head)?,
        };
        groups[holds as usize].1.push(head);
    }
    if let Some(head) = lone {
        let (name, _) = groups.iter().find(|(_, atoms)| !atoms.is_empty())?;
        let count = || (0..solution.models.len()).filter(|&index| solution.holds_in(index, head)).count();
        let is_counted = solution.exhausted && !groups[1].1.is_empty();
        return Some((
            if is_counted {
                format!("true in {} of {} models", count(), solution.models.len())
            } else {
                (*name).into()
            },
            None,
        ));
    }
    let counted = |(place, (name, atoms)): (usize, &(&str, Vec<_>))| match (place, atoms.len()) {
        (0, 1) => format!("1 atom {name}"),
        (0, count) => format!("{} atoms {name}", grouped(count as u64)),
        (_, count) => format!("{} {name}", grouped(count as u64)),
    };
    let counts: Vec<_> = groups[..2].iter().filter(|(_, atoms)| !atoms.is_empty()).enumerate().map(counted).collect();
    let label = match on_display {
        _ if !counts.is_empty() => counts.join(", "),
        Some(_) => format!("no atom {}", names[0]),
        None => names[2].clone(),
    };
    let symbols = &solution.ground.symbols;
    let describe = |(name, mut atoms): (&str, Vec<Symbol>)| {
        let count = atoms.len();
        if count > ATOMS_SHOWN {
            atoms.select_nth_unstable_by(ATOMS_SHOWN, |&a, &b| symbols.compare(a, b));
            atoms.truncate(ATOMS_SHOWN);
        }
        symbols.sort(&mut atoms, |atom| atom);
        let atoms = atoms.into_iter().map(|atom| inline(&symbols.display(atom).to_string())).collect();
        (count > 0).then(|| format!("**{name}:** {}", with_rest(atoms, count)))
    };
    let lists: Vec<_> = groups.into_iter().filter_map(describe).collect();
    Some((label, (!lists.is_empty()).then(|| lists.join("\n\n"))))
}

/// `None` where only grounding can tell.
fn priority(element: &OptimizeElement) -> Option<i64> {
    match element.priority.as_ref().map(|term| &term.kind) {
        None => Some(0),
        Some(TermKind::Number(priority)) => Some(*priority),
        Some(_) => None,
    }
}

fn minimized_priorities(program: &Program) -> Vec<Option<i64>> {
    let mut priorities = Vec::new();
    for source in program.sources.iter().filter(|it| program.is_grounded(it) || it.part.is_temporal()) {
        if let Kind::Optimize { maximize: false, elements } = &source.statement.kind {
            priorities.extend(elements.iter().map(priority));
        }
    }
    priorities.sort_unstable();
    priorities.dedup();
    priorities
}

/// The value at each priority that the statement adds to.
fn objective_hint(
    solution: &Solution,
    maximize: bool,
    elements: &[OptimizeElement],
    minimized: &[Option<i64>],
) -> Option<(String, Option<String>)> {
    let levels = &solution.ground.costs;
    let may_be = |written: Option<i64>, level: i64| written.is_none_or(|written| written == level);
    let mut values = Vec::new();
    for (level, cost) in levels.iter().map(|level| level.priority).zip(solution.costs()) {
        if elements.iter().any(|element| may_be(priority(element), level)) {
            // clingo counts a gain as a negative cost, but who maximises thinks of the gain.
            let is_gain = maximize && !minimized.iter().any(|&written| may_be(written, level));
            let value = if is_gain { cost.saturating_neg() } else { cost };
            values.push(if levels.len() == 1 { value.to_string() } else { format!("{value}@{level}") });
        }
    }
    let state = if solution.verdict == Verdict::Optimum { "optimum" } else { "best so far" };
    let costs = listing(solution.costs().into_iter(), usize::MAX);
    let tooltip = format!("The cost of the whole objective, highest priority first, as clingo prints it: {costs}");
    (!values.is_empty()).then(|| (format!("{state}: {}", values.join(", ")), Some(tooltip)))
}
