//! Grounding with no closed world: any atom over the domain may be made true by rules that are added later.
//!
//! The grounder is given a choice for each such atom. Every head is renamed and every body gets a literal that is
//! never decided, so that it finds no fact and follows no recursion. Both changes are then undone.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::{Item, is_valued_external, mentions};
use super::{Refusal, Setup};
use crate::ground::{self, Atom, AtomKind, Condition, GroundProgram, Literal, Options, Rule};
use crate::program::{Program, SourceId, Symbol, Value};
use crate::span::{FileId, Span};
use crate::syntax::ast::{self, BodyItem, Head, Kind, LiteralKind, Sign, Term, TermKind};
use crate::syntax::print::{Printer, position};
use crate::syntax::visit::{defined, is_variable};
use crate::syntax::{Name, Statement, Tree};

pub struct Open {
    /// The source of a rule is the index of its item. A `#show` or a cost is a rule whose head is a tuple of the
    /// shown term, or of the weight, the priority and the rest.
    pub program: GroundProgram,
    /// The atoms of the rules.
    pub atoms: Vec<Atom>,
    /// Whether the atom was opened. The rules hold every instance that matters while all other atoms are false.
    pub is_open: Vec<bool>,
}

/// What grounding needs besides the statements.
#[derive(Default)]
pub struct Universe {
    /// The values of the variables in atoms.
    pub terms: Vec<String>,
    /// More atoms to open.
    pub atoms: Vec<String>,
}

impl Open {
    pub fn ground(items: &[&Item], universe: &Universe, setup: &Setup) -> Result<Self, Refusal> {
        let mut mark = "'h".to_owned();
        let others = || universe.terms.iter().chain(&universe.atoms);
        while items.iter().map(|item| &item.text).chain(others()).any(|text| text.contains(&mark)) {
            mark.push('h');
        }
        let mut program = Program::default();
        program.push_tree(FileId::default(), &Tree::of(items.iter().map(|item| guarded(item, &mark))));
        let mut text = format!("{{ on{mark}' }}.\n");
        universe.terms.iter().for_each(|term| _ = writeln!(text, "term{mark}'({term})."));
        universe.atoms.iter().for_each(|atom| _ = writeln!(text, "{{ {atom} }}."));
        let mut seen = FxHashSet::default();
        for item in items {
            item.kind.walk_atoms(|atom, _| {
                let mut variables = Vec::new();
                let pattern = Printer::new(|term: &Term| match term.kind {
                    TermKind::Variable(name) => Some(format!("V{}", position(&mut variables, Ok(name)))),
                    TermKind::Anonymous => Some(format!("V{}", position(&mut variables, Err(term.span)))),
                    _ => None,
                })
                .atom(atom);
                if seen.insert(pattern.clone()) {
                    let domain = (0..variables.len()).map(|index| format!(", term{mark}'(V{index})"));
                    let _ = writeln!(text, "{{ {pattern} }} :- #true{}.", String::from_iter(domain));
                }
            });
        }
        program.push_tree(FileId::default(), &Tree::parse(&text));
        setup.cancel.check()?;
        let options = Options { limits: setup.limits, verbatim: true, track_heads: false };
        Ok(Self::restored(ground::ground(&program, &options, &setup.cancel)?, items, &mark))
    }

    fn restored(marked: GroundProgram, items: &[&Item], mark: &str) -> Self {
        let GroundProgram { mut symbols, atoms, rules, aggregates, mut sets, .. } = marked;
        let mut program = GroundProgram { aggregates, ..GroundProgram::default() };
        let table = Arc::make_mut(&mut symbols);
        let mut numbers = FxHashMap::<Symbol, Atom>::default();
        let mut renumber = |kind: AtomKind| {
            let AtomKind::Symbol(mut symbol) = kind else { return Some(program.add_atom(kind)) };
            if let Value::Function(signature, arguments) = table.value(symbol) {
                let (name, arguments) = (signature.name.as_str(), arguments.to_vec());
                match name.split_once(mark) {
                    Some(("tuple", "'")) => symbol = table.tuple(&arguments),
                    Some((name, "")) => symbol = table.function(Name::new(name), signature.negated, &arguments),
                    Some(_) => return None,
                    None => {}
                }
            }
            Some(*numbers.entry(symbol).or_insert_with(|| program.add_atom(AtomKind::Symbol(symbol))))
        };
        let renamed: Vec<Option<Atom>> = atoms.into_iter().map(&mut renumber).collect();
        let rename = |literal: &Literal| Some(Literal::new(renamed[literal.atom().index()]?, literal.sign()));
        for element in sets.iter_mut().flatten() {
            let all = element.condition.conjunctions().map(|all| Vec::from_iter(all.iter().filter_map(rename)));
            element.condition = Condition::new(&Vec::from_iter(all));
        }
        let mut is_open = vec![false; program.atoms.len()];
        for rule in rules.iter() {
            let head = Vec::from_iter(rule.head.iter().filter_map(|atom| renamed[atom.index()]));
            if (rule.source.0 as usize) < items.len() {
                let body = Vec::from_iter(rule.body.iter().filter_map(rename));
                program.rules.push(Rule { head: &head, body: &body, ..rule });
            } else {
                head.iter().for_each(|atom| is_open[atom.index()] = true);
            }
        }
        let is_atom = |symbol| table.signature(symbol).is_some_and(|signature| !signature.name.is_empty());
        let atoms = Vec::from_iter(program.named_atoms().filter(|&(_, symbol)| is_atom(symbol)).map(|(atom, _)| atom));
        for &atom in &atoms {
            let negative = program.symbol(atom).filter(|&symbol| table.signature(symbol).is_some_and(|s| s.negated));
            if let Some(&opposite) = negative.and_then(|symbol| numbers.get(&table.classically_negated(symbol)?)) {
                let body = [atom, opposite].map(|atom| Literal::new(atom, Sign::Positive));
                program.rules.push(Rule { choice: false, head: &[], body: &body, source: SourceId::IMPLICIT });
            }
        }
        Self { program: GroundProgram { symbols, sets, ..program }, atoms, is_open }
    }

    pub fn spell(&self, atom: Atom) -> String {
        self.program.symbol(atom).map(|symbol| self.program.symbols.display(symbol).to_string()).unwrap_or_default()
    }

    /// The atoms that rules mention but that were not opened.
    pub fn closed_atoms(&self) -> impl Iterator<Item = Atom> {
        self.atoms.iter().copied().filter(|atom| !self.is_open[atom.index()])
    }
}

/// The item as a rule with marked heads and the undecided literal. Each item gives one statement, so that the source
/// of a ground rule is the index of its item.
fn guarded(item: &Item, mark: &str) -> Statement {
    let tuple = |terms| Head::Literal(ast::Literal::positive(ast::Atom::new(&format!("tuple{mark}'"), terms)));
    let (head, body) = match item.kind.clone() {
        Kind::Rule(mut rule) => {
            for literal in rule.head.literals_mut().into_iter().filter(|literal| literal.sign == Sign::Positive) {
                if let LiteralKind::Atom(atom) = &mut literal.kind {
                    atom.name = Name::new(&format!("{}{mark}", atom.name));
                }
            }
            (rule.head, rule.body)
        }
        Kind::ShowTerm { term, body } => (tuple(vec![term]), body),
        Kind::Optimize { mut elements, .. } => {
            let element = elements.swap_remove(0);
            let priority = element.priority.unwrap_or(Term { span: Span::default(), kind: TermKind::Number(0) });
            (tuple([vec![element.weight, priority], element.tuple].concat()), element.body)
        }
        _ => return Statement::stand_in("", Span::default(), Kind::Empty, Vec::new()),
    };
    let undecided = BodyItem::Literal(ast::Literal::positive(ast::Atom::new(&format!("on{mark}'"), Vec::new())));
    let body = [undecided].into_iter().chain(body).collect();
    let mut kind = Kind::Rule(ast::Rule { head, head_span: Span::default(), body });
    kind.each_span(&mut |span| *span = Span::default());
    Statement::stand_in(&item.text, Span::default(), kind, Vec::new())
}

/// The rules that the `#external` statements among `items` amount to, as long as nothing defines their atoms.
pub fn external_rules(items: &[Item]) -> Vec<Item> {
    let rules = items.iter().filter(|item| item.rule().is_some());
    let heads: FxHashSet<_> = rules.flat_map(|item| defined(&item.kind)).collect();
    let mut found = Vec::new();
    for item in items.iter().filter(|item| is_valued_external(&item.kind)) {
        let Kind::External { atom, body, value: Some(value) } = &item.kind else { continue };
        if !atom.signatures().any(|signature| heads.contains(&signature)) {
            let literal = ast::Literal::positive(atom.clone());
            let is_true = Printer::plain().term(value) == "true";
            let head = if is_true { Head::Literal(literal) } else { Head::choice(literal) };
            // The condition of an external only binds its variables.
            let body = if mentions(&item.kind, is_variable) { body.clone() } else { Vec::new() };
            found.push(Item::of(ast::Rule { head, head_span: atom.span, body }));
        }
    }
    found
}
