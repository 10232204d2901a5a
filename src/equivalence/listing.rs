//! A program as a plain list of statements, and what can be said of one as it is written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Refusal;
use crate::diagnostic::{Code, Diagnostic};
use crate::ground::grouped;
use crate::limits::Limits;
use crate::program::{Constants, Program, Symbols, check_program, check_statement, constants, extension_note, lower};
use crate::syntax::ast::{BodyItem, Conditional, Head, Kind, LiteralKind, Rule, Signature, Term, TermKind};
use crate::syntax::print::Printer;
use crate::syntax::visit::{Scope, defined, is_variable};
use crate::syntax::{MAX_NESTING, Name, TokenKind, statements, tokens};

/// How far the pools of a rule are expanded to see that it is safe.
const SAFETY_BUDGET: usize = 20_000;

/// A statement in the standard layout.
#[derive(Clone, Debug)]
pub struct Item {
    pub text: String,
    pub kind: Kind,
}

impl Item {
    pub fn parse(text: &str) -> impl Iterator<Item = Self> {
        let found = statements(text).filter(|statement| statement.kind != Kind::Empty);
        found.map(|statement| Self { text: statement.code().into(), kind: statement.kind })
    }

    pub fn of(rule: Rule) -> Self {
        Self { text: Printer::plain().rule(&rule), kind: Kind::Rule(rule) }
    }

    pub fn rule(&self) -> Option<&Rule> {
        if let Kind::Rule(rule) = &self.kind { Some(rule) } else { None }
    }

    /// Equal for statements that differ only in the names of their variables.
    pub fn key(&self) -> String {
        Printer::numbering().statement(&self.kind).unwrap_or_default()
    }
}

/// The statements that bear on the models.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub items: Vec<Item>,
    /// The text of the parts other than `base`, which are never grounded.
    pub other_parts: Vec<String>,
}

impl Listing {
    /// With each constant replaced by its value. The program must have no [`objections`].
    pub fn evaluated(program: &Program, limits: Limits) -> Result<Self, Refusal> {
        let mut symbols = Symbols::default();
        let values = constants(program, &mut symbols).0;
        let mut refusal = None;
        // Constants that hold each other can double in size with each definition.
        let mut room = (limits.ground_size / 4).max(limits.term_size as usize);
        let listing = Self::printed(program, |term| {
            let TermKind::Function(name, arguments) = &term.kind else { return None };
            let Some(value) = values.get(name).filter(|_| arguments.is_empty())? else { return Some("(1/0)".into()) };
            let size = symbols.size(*value);
            if size > limits.term_size || size as usize - 1 > room {
                refusal.get_or_insert_with(|| {
                    let limit = grouped(limits.term_size.into());
                    format!(
                        "written out, the constant `{name}` passes the limit of {limit} subterms \
                         (`limits.termSize` or `--max-term-size` raises the limit)"
                    )
                });
                return None;
            }
            room -= size as usize - 1;
            Some(symbols.display(*value).to_string())
        });
        if listing.items.iter().any(|item| item.kind == Kind::Broken) {
            refusal = Some(format!("written out, a constant nests deeper than the limit of {MAX_NESTING} levels"));
        }
        refusal.map_or(Ok(listing), |message| Err(Refusal::Limit(message)))
    }

    /// With the constants under their names. The program must have no [`objections`].
    pub fn as_written(program: &Program) -> Self {
        Self::printed(program, |_| None)
    }

    fn printed(program: &Program, replace: impl FnMut(&Term) -> Option<String>) -> Self {
        let mut printer = Printer::new(replace);
        let mut listing = Self::default();
        for source in &program.sources {
            let mut add = |kind: &Kind| match (printer.statement(kind), kind) {
                // `#show p/1.` holds wherever it stands.
                (Some(text), _)
                    if source.part.is_base() || matches!(kind, Kind::ShowNothing | Kind::ShowSignature(_)) =>
                {
                    listing.items.extend(Item::parse(&text));
                }
                (_, Kind::Program { name, parameters }) if !source.part.is_base() => {
                    let parameters = Vec::from_iter(parameters.iter().map(|name| name.as_str())).join(",");
                    listing.other_parts.push(format!("#program {name}({parameters})."));
                }
                (text, _) => listing.other_parts.extend(text),
            };
            match &source.statement.kind {
                Kind::Facts(_) => statements(source.statement.code()).for_each(|fact| add(&fact.kind)),
                kind => add(kind),
            }
        }
        listing
    }
}

/// Why the program has no meaning here: its errors, and anything that turns solving off.
pub fn objections(program: &Program) -> Vec<Diagnostic> {
    let mut found = check_program(program);
    found.extend(extension_note(program, "is not compared or minimised"));
    for source in &program.sources {
        let unsafe_variables = source.part.is_base().then(|| check_statement(&source.statement)).into_iter().flatten();
        let own = source.statement.diagnostics.iter().cloned().chain(unsafe_variables);
        found.extend(own.map(|error| error.placed(source.file, source.offset)));
    }
    found.retain(|found| found.is_error() || found.code == Code::Unsupported);
    found
}

/// The identifiers in the texts.
pub fn names_in<'a>(texts: impl IntoIterator<Item = &'a str>) -> FxHashSet<&'a str> {
    let names = |text: &'a str| {
        tokens(text).filter(|token| token.kind == TokenKind::Identifier).map(move |token| &text[token.span.range()])
    };
    texts.into_iter().flat_map(names).collect()
}

/// `stem`, with a number if the program already has that name.
pub fn fresh_name(program: &Program, stem: &str) -> String {
    let texts = program.sources.iter().map(|source| source.statement.code()).filter(|code| code.contains(stem));
    let mut taken = names_in(texts);
    taken.extend(program.constants.iter().map(|(name, _)| name.as_str()));
    unused(&taken, stem).next().unwrap_or_default()
}

/// `stem`, `stem2`, `stem3`, …, but for those that are taken.
pub fn unused(taken: &FxHashSet<&str>, stem: &str) -> impl Iterator<Item = String> {
    let names = (1..u32::MAX).map(move |n| if n == 1 { stem.into() } else { format!("{stem}{n}") });
    names.filter(|name: &String| !taken.contains(name.as_str()))
}

pub fn mentions(kind: &Kind, test: impl Fn(&TermKind) -> bool) -> bool {
    let mut found = false;
    kind.walk_terms(|term, _| found |= test(&term.kind));
    found
}

/// In the order of their first global occurrence.
pub fn global_variables(kind: &Kind) -> Vec<Name> {
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    kind.walk_terms(|term, scope| match term.kind {
        TermKind::Variable(name) if scope == Scope::Global && seen.insert(name) => names.push(name),
        _ => {}
    });
    names
}

/// A name is taken to be a number where that helps, since a `#const` may make it one.
pub fn is_safe(kind: &Kind) -> bool {
    is_safe_with(kind, None)
}

/// For a rule that we write: it is safe whether or not its names turn out to be numbers.
pub fn is_surely_safe(kind: &Kind) -> bool {
    is_safe(kind) && is_safe_with(kind, Some(&Constants::default()))
}

fn is_safe_with(kind: &Kind, constants: Option<&Constants>) -> bool {
    let lowered = lower(kind, constants, &mut Symbols::default(), SAFETY_BUDGET);
    lowered.unsafe_variables.is_empty() && !lowered.too_many_variables && !lowered.too_many_combinations
}

/// The rule without one body item, if that is safe and each variable keeps its scope. It then entails the rule.
pub fn without_item(rule: &Rule, item: usize) -> Option<Kind> {
    let mut shorter = rule.clone();
    shorter.body.remove(item);
    let shorter = Kind::Rule(shorter);
    if !mentions(&shorter, is_variable) {
        return Some(shorter);
    }
    let (before, after) = (global_variables(&Kind::Rule(rule.clone())), global_variables(&shorter));
    let turns_local =
        |kind: &TermKind| matches!(kind, TermKind::Variable(name) if before.contains(name) && !after.contains(name));
    (!mentions(&shorter, turns_local) && is_surely_safe(&shorter)).then_some(shorter)
}

/// An `#external` that can make its atom true. It does so only while no rule for the atom survives grounding, so
/// even a void rule matters beside it.
pub fn is_valued_external(kind: &Kind) -> bool {
    let Kind::External { value: Some(value), .. } = kind else { return false };
    !matches!(&value.kind, TermKind::Function(name, _) if matches!(name.as_str(), "false" | "release"))
}

/// The predicates that the conditions of conditional literals depend on. Under p-stable such a literal means one
/// thing when its conditions are facts and another when they are not, so an equivalent rule may not do for these.
pub fn behind_conditions<'a>(kinds: impl Iterator<Item = &'a Kind> + Clone) -> FxHashSet<Signature> {
    let mut pending = Vec::new();
    let mut read = |conditional: &Conditional| {
        for literal in &conditional.condition {
            if let LiteralKind::Atom(atom) = &literal.kind {
                pending.extend(atom.signatures());
            }
        }
    };
    for kind in kinds.clone() {
        let Kind::Rule(rule) = kind else { continue };
        if let Head::Disjunction(elements) = &rule.head {
            elements.iter().for_each(&mut read);
        }
        for item in &rule.body {
            if let BodyItem::Conditional(conditional) = item {
                read(conditional);
            }
        }
    }
    depended_on(pending, kinds)
}

/// The `pending` predicates, and those that the rules for them depend on.
pub fn depended_on<'a>(mut pending: Vec<Signature>, kinds: impl Iterator<Item = &'a Kind>) -> FxHashSet<Signature> {
    let mut definitions = FxHashMap::<Signature, Vec<&Kind>>::default();
    for kind in kinds.filter(|_| !pending.is_empty()) {
        defined(kind).into_iter().for_each(|predicate| definitions.entry(predicate).or_default().push(kind));
    }
    let mut found = FxHashSet::default();
    let mut followed = FxHashSet::default();
    while let Some(predicate) = pending.pop() {
        found.insert(predicate);
        let definitions = definitions.remove(&predicate).into_iter().flatten();
        for kind in definitions.filter(|&kind| followed.insert(std::ptr::from_ref(kind))) {
            kind.walk_atoms(|atom, _| pending.extend(atom.signatures()));
        }
    }
    found
}
