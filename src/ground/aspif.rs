//! A ground program in aspif, the format that clasp and clingo solve.

use std::collections::hash_map::Entry;
use std::io::{self, Write};
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::dependency::{self, Edge, Origin};
use super::{Aggregate, Atom, Condition, Element, GroundProgram, Literal};
use crate::cancel::Cancel;
use crate::program::expr::fits_clingo;
use crate::program::{Graph, TheoryAtom};
use crate::syntax::ast::Sign;

/// An atom of the output, counted from 1, or its negation.
type Signed = i64;

struct Writer<'a, W> {
    program: &'a GroundProgram,
    out: W,
    last_atom: Signed,
    /// For each atom, the one that holds when it does not, which `not not` needs.
    complements: FxHashMap<Signed, Signed>,
    /// The weighted literals of each set that has been written.
    sets: FxHashMap<u32, Vec<(Signed, i64)>>,
}

fn number(atom: Atom) -> Signed {
    Signed::from(atom.0) + 1
}

/// Whether the weights and priorities all fit in the 32 bits that aspif has for them.
pub fn fits_aspif(program: &GroundProgram) -> bool {
    let total = |set: &Vec<Element>| set.iter().map(|element| element.weight.abs()).sum::<i64>();
    let mut costs = program.costs.iter().flat_map(|level| {
        [level.priority]
            .into_iter()
            .chain(pieces(level.offset))
            .chain(level.elements.iter().map(|element| element.weight))
    });
    program.sets.iter().map(total).all(fits_clingo) && costs.all(fits_clingo)
}

/// A cost that every model pays, as weights of 32 bits if a few of those add up to it. clingo adds them up in 64.
pub(super) fn pieces(offset: i64) -> impl Iterator<Item = i64> {
    const MOST_PIECES: i64 = 10_000;
    let piece = i64::from(i32::MAX) * offset.signum();
    let whole = Some(offset / i64::from(i32::MAX)).filter(|_| !fits_clingo(offset)).map_or(0, i64::abs);
    let whole = if whole <= MOST_PIECES { whole } else { 0 };
    std::iter::once(offset - whole * piece).chain(std::iter::repeat_n(piece, whole as usize))
}

pub fn write_aspif(program: &GroundProgram, out: &mut impl Write) -> io::Result<()> {
    let (complements, sets) = Default::default();
    Writer { program, out, last_atom: program.atoms.len() as Signed, complements, sets }.write()
}

impl<W: Write> Writer<'_, W> {
    fn write(&mut self) -> io::Result<()> {
        let program = self.program;
        writeln!(self.out, "asp 1 0 0")?;
        let (mut head, mut body, mut text) = (Vec::new(), Vec::new(), Vec::new());
        for rule in program.rules.iter() {
            head.splice(.., rule.head.iter().copied().map(number));
            body.clear();
            for &literal in rule.body {
                body.push(self.literal(literal)?);
            }
            self.rule(rule.choice, &head, &body)?;
        }
        let mut components = None;
        for atom in (0..program.atoms.len() as u32).map(Atom) {
            let Some((aggregate, elements)) = program.aggregate(atom) else { continue };
            let mut recursive = Vec::new();
            if !is_convex(aggregate, elements.iter()) {
                let of = components.get_or_insert_with(|| positive_components(program));
                let is_recursive = |literal: &Literal| {
                    literal.sign() == Sign::Positive && of[literal.atom().index()] == of[atom.index()]
                };
                if !is_convex(
                    aggregate,
                    elements
                        .iter()
                        .filter(|element| element.condition.literals().any(|literal| is_recursive(&literal))),
                ) {
                    recursive =
                        elements.iter().flat_map(|element| element.condition.literals()).filter(is_recursive).collect();
                }
            }
            self.aggregate(number(atom), aggregate, elements, &recursive)?;
        }
        for level in &program.costs {
            let mut weighted = self.weighted(&level.elements)?;
            pieces(level.offset).for_each(|piece| weighted.push((-self.fresh(), piece)));
            write!(self.out, "2 {} ", level.priority)?;
            self.weights(&weighted)?;
        }
        let mut nodes = FxHashMap::default();
        for &atom in &program.theory {
            let Some(TheoryAtom::Edge(from, to)) = program.theory_atom(atom) else { continue };
            let [from, to] = [from, to].map(|node| {
                let next = nodes.len();
                *nodes.entry(node).or_insert(next)
            });
            writeln!(self.out, "8 {from} {to} 1 {}", number(atom))?;
        }
        if let Some(atoms) = &program.projection {
            write!(self.out, "3")?;
            self.list(&atoms.iter().copied().map(number).collect::<Vec<_>>())?;
            writeln!(self.out)?;
        }
        let always = program.always_shown.iter().map(|term| (term, None));
        for (term, condition) in always.chain(program.shown.iter().map(|(term, condition)| (term, Some(condition)))) {
            let literal = condition.map(|condition| self.condition(condition)).transpose()?;
            text.clear();
            write!(text, " {}", program.symbols.display(*term))?;
            self.out.write_all(b"4")?;
            self.number(text.len() as i64 - 1)?;
            self.out.write_all(&text)?;
            self.list(literal.as_slice())?;
            writeln!(self.out)?;
        }
        writeln!(self.out, "0")
    }

    fn fresh(&mut self) -> Signed {
        self.last_atom += 1;
        self.last_atom
    }

    /// Writes a space and the number. `write!` would take longer than all else that is done for a rule.
    #[inline]
    fn number(&mut self, number: i64) -> io::Result<()> {
        let (mut text, mut start, mut rest) = ([b' '; 21], 21, number.unsigned_abs());
        loop {
            start -= 1;
            text[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
            if rest == 0 {
                break;
            }
        }
        if number < 0 {
            start -= 1;
            text[start] = b'-';
        }
        self.out.write_all(&text[start - 1..])
    }

    fn list(&mut self, items: &[Signed]) -> io::Result<()> {
        self.number(items.len() as i64)?;
        items.iter().try_for_each(|&item| self.number(item))
    }

    fn weights(&mut self, weighted: &[(Signed, i64)]) -> io::Result<()> {
        write!(self.out, "{}", weighted.len())?;
        weighted.iter().flat_map(|&(literal, weight)| [literal, weight]).try_for_each(|it| self.number(it))?;
        self.out.write_all(b"\n")
    }

    fn rule(&mut self, choice: bool, head: &[Signed], body: &[Signed]) -> io::Result<()> {
        self.out.write_all(if choice { b"1 1" } else { b"1 0" })?;
        self.list(head)?;
        self.out.write_all(b" 0")?;
        self.list(body)?;
        self.out.write_all(b"\n")
    }

    /// `not literal`, which is evaluated in the model whatever the literal's sign.
    fn not(&mut self, literal: Signed) -> io::Result<Signed> {
        if literal > 0 {
            return Ok(-literal);
        }
        if let Some(complement) = self.complements.get(&-literal) {
            return Ok(-complement);
        }
        let complement = self.fresh();
        self.complements.insert(-literal, complement);
        self.rule(false, &[complement], &[literal])?;
        Ok(-complement)
    }

    fn literal(&mut self, literal: Literal) -> io::Result<Signed> {
        let atom = number(literal.atom());
        match literal.sign() {
            Sign::Positive => Ok(atom),
            Sign::Not => Ok(-atom),
            Sign::NotNot => self.not(-atom),
        }
    }

    fn literals(&mut self, literals: &[Literal]) -> io::Result<Vec<Signed>> {
        literals.iter().map(|&literal| self.literal(literal)).collect()
    }

    fn condition(&mut self, condition: &Condition) -> io::Result<Signed> {
        if let Condition::One(literal) = condition {
            return self.literal(*literal);
        }
        let atom = self.fresh();
        for conjunction in condition.conjunctions() {
            let body = self.literals(conjunction)?;
            self.rule(false, &[atom], &body)?;
        }
        Ok(atom)
    }

    fn weighted(&mut self, elements: &[Element]) -> io::Result<Vec<(Signed, i64)>> {
        elements.iter().map(|element| Ok((self.condition(&element.condition)?, element.weight))).collect()
    }

    /// Defines `atom` by weight rules, which take positive weights only: a negative weight goes to a literal that
    /// says that the element fails. `recursive` lists the literals for which `not` is too weak to say that.
    fn aggregate(
        &mut self,
        atom: Signed,
        aggregate: &Aggregate,
        elements: &[Element],
        recursive: &[Literal],
    ) -> io::Result<()> {
        let holds = match self.sets.remove(&aggregate.set) {
            Some(holds) => holds,
            None => self.weighted(elements)?,
        };
        let fails = match recursive {
            [] => holds.iter().map(|&(literal, _)| self.not(literal)).collect::<io::Result<_>>()?,
            _ => self.saturated_failures(atom, elements, recursive)?,
        };
        for range in &aggregate.allowed {
            let body = self.within(range, &holds, &fails)?;
            self.rule(false, &[atom], &body)?;
        }
        self.sets.insert(aggregate.set, holds);
        Ok(())
    }

    fn within(
        &mut self,
        range: &RangeInclusive<i64>,
        holds: &[(Signed, i64)],
        fails: &[Signed],
    ) -> io::Result<Vec<Signed>> {
        let mut body = Vec::new();
        for (direction, end) in [(1, *range.start()), (-1, *range.end())] {
            if end == i64::MIN || end == i64::MAX {
                continue;
            }
            let (mut least, mut weighted) = (end * direction, Vec::with_capacity(holds.len()));
            for (&(holds, weight), &fails) in holds.iter().zip(fails) {
                least -= (weight * direction).min(0);
                weighted.push((if weight * direction > 0 { holds } else { fails }, weight.abs()));
            }
            body.push(self.fresh());
            write!(self.out, "1 0 1 {} 1 {least} ", self.last_atom)?;
            self.weights(&weighted)?;
        }
        Ok(body)
    }

    /// For each element, an atom that says that it fails in the subset that the minimality check looks at.
    /// It is guessed, and saturated once the aggregate is derived.
    fn saturated_failures(
        &mut self,
        aggregate: Signed,
        elements: &[Element],
        recursive: &[Literal],
    ) -> io::Result<Vec<Signed>> {
        let (in_model, mut absent) = (self.not(-aggregate)?, FxHashMap::default());
        for &literal in recursive {
            if let Entry::Vacant(entry) = absent.entry(literal) {
                let (atom, missing) = (number(literal.atom()), *entry.insert(self.fresh()));
                self.rule(false, &[missing], &[-atom])?;
                self.rule(false, &[missing], &[aggregate])?;
                self.rule(false, &[missing, atom], &[in_model])?;
            }
        }
        let mut fails = Vec::new();
        for element in elements {
            let mut all_broken = Vec::new();
            for conjunction in element.condition.conjunctions() {
                let broken = self.fresh();
                all_broken.push(broken);
                for literal in conjunction {
                    let cause = match absent.get(literal) {
                        Some(&missing) => missing,
                        None => self.literal(*literal).and_then(|literal| self.not(literal))?,
                    };
                    self.rule(false, &[broken], &[cause])?;
                }
            }
            fails.push(self.fresh());
            self.rule(false, &[self.last_atom], &all_broken)?;
        }
        Ok(fails)
    }
}

/// Whether the aggregate holds between any two sets of these elements in which it holds, one inside the other.
fn is_convex<'a>(aggregate: &Aggregate, elements: impl Iterator<Item = &'a Element>) -> bool {
    let (mut positive, mut negative) = (false, false);
    elements.for_each(|element| *if element.weight > 0 { &mut positive } else { &mut negative } = true);
    !(positive && negative || (positive || negative) && aggregate.allowed.len() > 1)
}

/// The component of each atom in the graph of positive dependencies.
fn positive_components(program: &GroundProgram) -> Vec<u32> {
    let is_positive = |edge: &Edge| edge.sign == Sign::Positive || edge.origin == Origin::Bound;
    let edges = dependency::select(program, Default::default(), &Cancel::default(), |edge| {
        is_positive(&edge).then_some((edge.from, edge.to))
    });
    Graph::new(dependency::node_count(program), &edges.expect("nothing cancels it")).components().of
}
