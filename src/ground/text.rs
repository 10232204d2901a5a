//! A ground program as text that we and clingo read back with the same shown models and costs.

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::aspif::pieces;
use super::{Aggregate, Atom, AtomKind, Condition, Element, GroundProgram, Literal, Rule};
use crate::program::{Symbol, TheoryAtom};
use crate::syntax::ast::{Sign, Signature};

/// Spells the parts of a ground program.
pub struct Printer<'a> {
    program: &'a GroundProgram,
    /// The predicate of the atoms that have no symbol. The program does not use it.
    auxiliary: String,
}

struct Spell<F>(F);

impl<F: Fn(&mut Formatter) -> fmt::Result> Display for Spell<F> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0(f)
    }
}

fn spell(write: impl Fn(&mut Formatter) -> fmt::Result) -> impl Display {
    Spell(write)
}

fn list(f: &mut Formatter, separator: &str, items: impl Iterator<Item = impl Display>) -> fmt::Result {
    items.enumerate().try_for_each(|(index, item)| write!(f, "{}{item}", if index == 0 { "" } else { separator }))
}

/// The comparisons that together allow just what the aggregate does.
fn guards(aggregate: &Aggregate) -> Vec<(&'static str, i64)> {
    let (Some(first), Some(last)) = (aggregate.allowed.first(), aggregate.allowed.last()) else {
        return vec![(">", 0), ("<", 0)];
    };
    let (low, high) = (*first.start(), *last.end());
    if low == high {
        return vec![("=", low)];
    }
    let holes = aggregate.allowed.windows(2).flat_map(|pair| pair[0].end() + 1..*pair[1].start());
    let ends = [(low > i64::MIN).then_some((">=", low)), (high < i64::MAX).then_some(("<=", high))];
    ends.into_iter().flatten().chain(holes.map(|hole| ("!=", hole))).collect()
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a GroundProgram) -> Self {
        let mut auxiliary = "aux".to_owned();
        while program.symbols.has_name(&auxiliary) {
            auxiliary.push('_');
        }
        Self { program, auxiliary }
    }

    /// An aggregate that no one aggregate of the language says goes by the name of an auxiliary atom.
    pub fn atom(&self, atom: Atom) -> impl Display {
        spell(move |f| match self.program.atoms[atom.index()] {
            AtomKind::Symbol(symbol) => self.program.symbols.display(symbol).fmt(f),
            _ => write!(f, "{}({})", self.auxiliary, atom.0),
        })
    }

    /// A literal of a body.
    pub fn literal(&self, literal: Literal) -> impl Display {
        spell(move |f| {
            let (atom, sign) = (literal.atom(), literal.sign());
            match self.program.aggregate(atom) {
                None => write!(f, "{}{}", sign.prefix(), self.atom(atom)),
                // A plain `not` would take part in p-stable reasoning by cases, which a negated aggregate does not.
                Some(_) if self.needs_name(literal) => {
                    write!(f, "{}#count {{ 1 : {} }} >= 1", sign.prefix(), self.atom(atom))
                }
                Some((aggregate, elements)) => {
                    let guards = guards(aggregate);
                    let pairs = guards.chunks(2).chain(guards.is_empty().then_some(&[][..]));
                    list(f, ", ", pairs.map(|guards| self.aggregate(sign, elements, guards)))
                }
            }
        })
    }

    fn needs_name(&self, literal: Literal) -> bool {
        literal.sign() == Sign::Not
            && self.program.aggregate(literal.atom()).is_some_and(|(aggregate, _)| guards(aggregate).len() > 2)
    }

    fn aggregate(&self, sign: Sign, elements: &[Element], guards: &[(&str, i64)]) -> impl Display {
        spell(move |f| {
            f.write_str(sign.prefix())?;
            if let [(relation, bound), _] = guards {
                let flipped: String = relation
                    .chars()
                    .map(|c| match c {
                        '<' => '>',
                        '>' => '<',
                        c => c,
                    })
                    .collect();
                write!(f, "{bound} {flipped} ")?;
            }
            let counts = elements.iter().all(|element| element.weight == 1);
            f.write_str(if counts { "#count { " } else { "#sum { " })?;
            let entries = elements.iter().enumerate().flat_map(|(index, element)| {
                element.condition.conjunctions().map(move |all| {
                    spell(move |f| {
                        if !counts {
                            write!(f, "{},", element.weight)?;
                        }
                        write!(f, "{}{}", index + 1, self.conjunction(all))
                    })
                })
            });
            list(f, "; ", entries)?;
            f.write_str(" }")?;
            guards.last().map_or(Ok(()), |(relation, bound)| write!(f, " {relation} {bound}"))
        })
    }

    /// ` : a, not b`, or nothing for an empty one.
    fn conjunction(&self, literals: &[Literal]) -> impl Display {
        spell(move |f| {
            f.write_str(if literals.is_empty() { "" } else { " : " })?;
            let plain = |literal: Literal| {
                spell(move |f| write!(f, "{}{}", literal.sign().prefix(), self.atom(literal.atom())))
            };
            list(f, ", ", literals.iter().copied().map(plain))
        })
    }

    pub fn rule(&self, rule: Rule) -> impl Display {
        spell(move |f| {
            if let Some(TheoryAtom::Edge(..)) = rule.head.first().and_then(|&head| self.program.theory_atom(head)) {
                write!(f, "{}{}", self.atom(rule.head[0]), if rule.body.is_empty() { "" } else { " : " })?;
                list(f, ", ", rule.body.iter().map(|&literal| self.literal(literal)))?;
                return f.write_str(".");
            }
            f.write_str(if rule.choice { "{ " } else { "" })?;
            list(f, " ; ", rule.head.iter().map(|&atom| self.atom(atom)))?;
            f.write_str(if rule.choice { " }" } else { "" })?;
            f.write_str(match (rule.head, rule.body) {
                ([], []) => ":- #true",
                ([], _) => ":- ",
                (_, []) => "",
                _ => " :- ",
            })?;
            list(f, ", ", rule.body.iter().map(|&literal| self.literal(literal)))?;
            f.write_str(".")
        })
    }

    /// The aggregates that go by a name somewhere, and so need a rule.
    fn named_aggregates(&self) -> Vec<Atom> {
        let program = self.program;
        let elements = program.sets.iter().chain(program.costs.iter().map(|level| &level.elements)).flatten();
        let conditions =
            elements.map(|element| &element.condition).chain(program.shown.iter().map(|(_, condition)| condition));
        let in_bodies =
            program.rules.iter().flat_map(|rule| rule.body).copied().filter(|&literal| self.needs_name(literal));
        let atoms = conditions.flat_map(Condition::literals).chain(in_bodies).map(Literal::atom);
        let mut atoms: Vec<Atom> = atoms.filter(|&atom| program.aggregate(atom).is_some()).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    fn write_projection(&self, out: &mut impl Write) -> io::Result<()> {
        let Some(atoms) = &self.program.projection else { return Ok(()) };
        atoms.iter().try_for_each(|&atom| writeln!(out, "#project {}.", self.atom(atom)))?;
        let mut heads = self.program.rules.iter().flat_map(|rule| rule.head);
        if heads.any(|head| atoms.binary_search(head).is_ok()) {
            return Ok(());
        }
        // A projection counts only if it names an atom of the program, so it names one whose value is fixed.
        match self.program.facts.first() {
            Some(fact) => writeln!(out, "#project {}.", self.program.symbols.display(fact.symbol)),
            None => writeln!(out, "#external {0}.\n#project {0}.", self.auxiliary),
        }
    }

    /// Lists whole predicates where it can, and nothing at all where everything is shown.
    fn write_shown(&self, out: &mut impl Write, hides_auxiliary: bool) -> io::Result<()> {
        let (program, symbols) = (self.program, &self.program.symbols);
        let mut is_fact = vec![false; symbols.count()];
        program.facts.iter().for_each(|fact| is_fact[fact.symbol.index()] = true);
        let (mut heads, mut certain) = (vec![false; program.atoms.len()], FxHashSet::default());
        for rule in program.rules.iter() {
            rule.head.iter().for_each(|atom| heads[atom.index()] = true);
            if let ([atom], [], false) = (rule.head, rule.body, rule.choice) {
                certain.extend(program.symbol(*atom));
            }
        }
        program.theory.iter().for_each(|atom| heads[atom.index()] = false);
        let always: FxHashSet<Symbol> = program
            .always_shown
            .iter()
            .copied()
            .filter(|&term| symbols.signature(term).is_none_or(|_| !is_fact[term.index()]))
            .collect();
        // Whether each atom that can hold is shown just when it does.
        let mut plain = vec![false; symbols.count()];
        for &term in program.always_shown.iter().filter(|&&term| !always.contains(&term) || certain.contains(&term)) {
            plain[term.index()] = true;
        }
        for (term, condition) in &program.shown {
            if matches!(condition, Condition::One(only) if only.sign() == Sign::Positive && program.symbol(only.atom()) == Some(*term))
            {
                plain[term.index()] = true;
            }
        }
        let derivable = program.named_atoms().filter(|(atom, _)| heads[atom.index()]).map(|(_, symbol)| symbol);
        let mut whole: FxHashMap<Signature, bool> = FxHashMap::default();
        for atom in program.facts.iter().map(|fact| fact.symbol).chain(derivable) {
            if let Some(signature) = symbols.signature(atom) {
                *whole.entry(signature).or_insert(true) &= plain[atom.index()];
            }
        }
        if hides_auxiliary || whole.values().any(|whole| !whole) {
            let mut listed: Vec<_> =
                whole.iter().filter(|(_, whole)| **whole).map(|(signature, _)| signature).collect();
            listed.sort_unstable();
            if listed.is_empty() {
                writeln!(out, "#show.")?;
            }
            listed.into_iter().try_for_each(|signature| writeln!(out, "#show {signature}."))?;
        }
        let is_covered = |term: Symbol| {
            symbols
                .signature(term)
                .is_some_and(|signature| plain[term.index()] && whole.get(&signature) != Some(&false))
        };
        for &term in program.always_shown.iter().filter(|&&term| !is_covered(term)) {
            writeln!(out, "#show {}.", symbols.display(term))?;
        }
        for (term, condition) in program.shown.iter().filter(|(term, _)| !is_covered(*term)) {
            for all in condition.conjunctions() {
                writeln!(out, "#show {}{}.", symbols.display(*term), self.conjunction(all))?;
            }
        }
        Ok(())
    }
}

pub fn write_text(program: &GroundProgram, out: &mut impl Write) -> io::Result<()> {
    let printer = Printer::new(program);
    for fact in &program.facts {
        writeln!(out, "{}.", program.symbols.display(fact.symbol))?;
    }
    // In the language, a `&diff` in a body is a choice without a rule that says so.
    for rule in program.rules.iter().filter(|rule| !rule.choice || program.theory_atom(rule.head[0]).is_none()) {
        writeln!(out, "{}", printer.rule(rule))?;
    }
    let named = printer.named_aggregates();
    for &atom in &named {
        writeln!(out, "{} :- {}.", printer.atom(atom), printer.literal(Literal::new(atom, Sign::Positive)))?;
    }
    for level in &program.costs {
        for (index, piece) in
            pieces(level.offset).enumerate().filter(|&(_, piece)| piece != 0 || level.elements.is_empty())
        {
            let tuple = if index == 0 { String::new() } else { format!(",0,{index}") };
            writeln!(out, "#minimize {{ {piece}@{}{tuple} }}.", level.priority)?;
        }
        for (index, element) in level.elements.iter().enumerate() {
            for all in element.condition.conjunctions() {
                writeln!(
                    out,
                    "#minimize {{ {}@{},{}{} }}.",
                    element.weight,
                    level.priority,
                    index + 1,
                    printer.conjunction(all)
                )?;
            }
        }
    }
    printer.write_projection(out)?;
    printer.write_shown(out, !named.is_empty() || program.atoms.contains(&AtomKind::Auxiliary))
}
