//! Hover: what a predicate is and what became of its atoms, the value of a constant, the instances of a rule.

use super::catalog::{Predicate, catalog, comment};
use super::files::Files;
use super::instances::instances;
use super::names::{Entity, Usage};
use crate::ide::analysis::Context;
use crate::ide::features::picture;
use crate::ide::features::registry::hover_notes;
use crate::ide::guard::guarded;
use crate::markdown::{block, inline, prose};
use crate::program::Symbol;
use crate::query::{Holds, Solution};
use crate::span::{Location, Span};
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Signature};

/// Atoms in one list, and places of definition.
const MOST_ATOMS: usize = 30;
const MOST_PLACES: usize = 5;

/// Instances on a rule, and on its head, where they share the room.
const MOST_INSTANCES: usize = 12;
const MOST_INSTANCES_ON_HEAD: usize = 4;

/// Markdown, and what it is about.
pub fn hover(context: &Context, files: &Files, offset: u32) -> Option<(Span, String)> {
    let name = files.name_at(context.document().locate(Span::at(offset)));
    let source = context.snapshot.source_at(context.file, offset);
    let source = source.filter(|(_, source)| source.location().span.start <= offset);
    let rule = |most| instances(context, source?.0, most);
    let mut parts = Vec::new();
    match name.map(|name| (name.entity, name.usage)) {
        Some((Entity::Predicate(signature), usage)) => {
            parts.push(match catalog(files, None).get(&signature) {
                Some(predicate) => describe(files, predicate),
                None => format!("`{signature}` occurs in no rule."),
            });
            parts.extend(context.solution().map(|solution| atoms(context, solution, signature)));
            let is_fact = source
                .is_some_and(|(_, source)| matches!(&source.statement.kind, Kind::Rule(rule) if rule.fact().is_some()));
            parts.extend((usage == Usage::Defines && !is_fact).then(|| rule(MOST_INSTANCES_ON_HEAD)).flatten());
        }
        Some((Entity::Function(name, 0), _)) => {
            parts.extend(constant(context, files, name).or_else(|| rule(MOST_INSTANCES)))
        }
        _ => parts.extend(rule(MOST_INSTANCES)),
    }
    if let Some(picture) = guarded(|| picture::hover(context, offset)).flatten() {
        parts.insert(parts.len().min(1), picture);
    }
    parts.extend(hover_notes(context, offset));
    let span = name.map(|name| name.span).or(source.map(|(_, source)| source.location().span));
    (!parts.is_empty()).then(|| (span.unwrap_or(Span::at(offset)), parts.join("\n\n---\n\n")))
}

fn place(files: &Files, at: Location) -> String {
    let Some(file) = files.get(at.file) else { return String::new() };
    let line = file.position(at.span.start, Default::default()).line + 1;
    let name = file
        .path
        .as_ref()
        .and_then(|path| path.file_name())
        .map_or(file.name.as_str().into(), |name| name.to_string_lossy());
    prose(&format!("{name}:{line}"))
}

fn describe(files: &Files, predicate: &Predicate) -> String {
    let mut parts = vec![block(&predicate.pattern())];
    parts.extend(predicate.comment().as_deref().map(prose));
    let mut places: Vec<_> =
        predicate.definitions.iter().take(MOST_PLACES).map(|each| place(files, each.location())).collect();
    places.dedup();
    let (signature, more) =
        (predicate.signature, if predicate.definitions.len() > MOST_PLACES { " and elsewhere" } else { "" });
    parts.push(match places.is_empty() {
        true => format!("No rule defines `{signature}`."),
        false => format!("`{signature}` is defined at {}{more}.", places.join(", ")),
    });
    parts.join("\n\n")
}

fn constant(context: &Context, files: &Files, name: Name) -> Option<String> {
    let defines = |kind: &Kind| matches!(kind, Kind::Const { name: own, .. } if *own == name);
    let mut parts = Vec::new();
    for placed in files.statements().filter(|placed| defines(&placed.statement.kind)).take(MOST_PLACES) {
        parts.push(block(placed.statement.code()));
        parts.extend(comment(placed).as_deref().map(prose));
        parts.push(format!("Defined at {}.", place(files, placed.location())));
    }
    if context.snapshot.settings().constants.iter().any(|(set, _)| *set == name) {
        parts.push(format!("`{name}` gets its value from `%@ with` or the settings, which win over `#const`."));
    }
    (!parts.is_empty()).then(|| parts.join("\n\n"))
}

/// The atoms of a predicate, by whether they hold in all models, in some, or in the one on display.
fn atoms(context: &Context, solution: &Solution, signature: Signature) -> String {
    if solution.models.is_empty() {
        return "No model is known.".into();
    }
    let (ground, symbols) = (&solution.ground, &solution.ground.symbols);
    let all = ground.facts.iter().map(|fact| fact.symbol).chain(ground.named_atoms().map(|(_, symbol)| symbol));
    let on_display = context.model_on_display();
    let listed = |symbol| (0..solution.models.len()).any(|index| solution.holds_in(index, symbol));
    let mut groups: [(String, Vec<Symbol>); 4] = [
        (format!("in model {}", on_display.unwrap_or(0) + 1), Vec::new()),
        ("always".into(), Vec::new()),
        ("sometimes".into(), Vec::new()),
        ("in a listed model".into(), Vec::new()),
    ];
    let mut is_proved = true;
    for symbol in all.filter(|&symbol| symbols.signature(symbol) == Some(signature)) {
        groups[0].1.extend(on_display.filter(|&index| solution.holds_in(index, symbol)).map(|_| symbol));
        match solution.holds(symbol) {
            Some(Holds::Always) => groups[1].1.push(symbol),
            Some(Holds::Sometimes) => groups[2].1.push(symbol),
            Some(Holds::Never) => {}
            None => {
                is_proved = false;
                groups[3].1.extend(listed(symbol).then_some(symbol));
            }
        }
    }
    let list = |(title, mut atoms): (String, Vec<Symbol>)| {
        let count = atoms.len();
        if count > MOST_ATOMS {
            atoms.select_nth_unstable_by(MOST_ATOMS, |&a, &b| symbols.compare(a, b));
            atoms.truncate(MOST_ATOMS);
        }
        symbols.sort(&mut atoms, |atom| atom);
        let spelled: Vec<_> = atoms.into_iter().map(|atom| inline(&symbols.display(atom).to_string())).collect();
        let rest = if count > MOST_ATOMS { format!(" and {} more", count - MOST_ATOMS) } else { String::new() };
        (count > 0).then(|| format!("**{title}:** {}{rest}", spelled.join(" ")))
    };
    let mut lists: Vec<_> = groups.into_iter().filter_map(list).collect();
    if !is_proved {
        lists.push("What holds in all models is not proved yet.".into());
    } else if lists.is_empty() {
        lists.push("It **never** holds.".into());
    }
    lists.join("\n\n")
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::super::Files;
    use crate::ide::fixture::Fixture;

    /// What this file says, without what other features add.
    fn check(text: &str, expected: Expect) {
        let Fixture { context, span, .. } = Fixture::solved(text);
        let (_, mut text) =
            super::hover(&context, &Files::new(context.snapshot.files()), span.start).unwrap_or_default();
        for note in super::hover_notes(&context, span.start) {
            text = text.replace(&format!("\n\n---\n\n{note}"), "");
        }
        expected.assert_eq(&text);
    }

    #[test]
    fn a_predicate_shows_its_comment_its_places_and_its_atoms() {
        check(
            "#include \"b.lp\".\n{ p(2;3) }. :- $0p(3). :- p(Who), Who > 5.\n%- b.lp\n% <b>People</b>\np(1).",
            expect![[r#"
                ```clingo
                p(Who)
                ```

                \<b\>People\</b\>

                `p/1` is defined at main.lp:2, b.lp:2.

                ---

                **always:** `p(1)`

                **sometimes:** `p(2)`"#]],
        );
        check(
            "a :- $0b(1).",
            expect![[r#"
            ```clingo
            b(X1)
            ```

            No rule defines `b/1`.

            ---

            It **never** holds."#]],
        );
    }

    #[test]
    fn a_rule_shows_its_instances() {
        check(
            "n(1..2). { q(1) }. p(X+1) $0:- n(X), not q(X).",
            expect![[r#"
            **2 ground instances**
            ```clingo
            p(2) :- n(1), not q(1).
            p(3) :- n(2), not q(2).
            ```"#]],
        );
        check(
            "n(1..2). c(a;b).\n1 { p(X,C) : c(C) } 1 $0:- % why\n n(X).",
            expect![[r#"
            **2 ground instances**
            ```clingo
            1 { p(1,C) : c(C) } 1 :- n(1).
            1 { p(2,C) : c(C) } 1 :- n(2).
            ```"#]],
        );
        check("p(X) $0:- n(X), X > 2. n(1).", expect!["**No ground instance**"]);
    }

    #[test]
    fn a_constant_shows_its_value_and_a_comment_nothing() {
        check(
            "#const n = 2. % The size\np($0n).",
            expect![[r#"
            ```clingo
            #const n = 2.
            ```

            The size

            Defined at main.lp:1."#]],
        );
        check("a. % $0a\nb :- a.", expect![""]);
    }
}
