//! Propositional formulas, read in here-and-there.

use crate::syntax::ast::TermKind;
use crate::syntax::parse_term;
use crate::syntax::print::{Printer, position};
use crate::syntax::visit::varies;

/// The deepest nesting of brackets, `not` and arrows.
const MOST_NESTED: usize = 500;

#[derive(Clone, Debug)]
enum Node {
    Constant(bool),
    Atom(usize),
    And(Vec<Node>),
    Or(Vec<Node>),
    Implies(Box<[Node; 2]>),
    Equivalent(Box<[Node; 2]>),
}

/// A conjunction.
#[derive(Clone, Debug)]
pub struct Formula {
    pub atoms: Vec<String>,
    conjuncts: Vec<Node>,
}

impl Node {
    /// 0 for false, 1 for true only there, and 2 for true here.
    fn value(&self, atom: &impl Fn(usize) -> u8) -> u8 {
        let implies = |a: u8, b: u8| if a <= b { 2 } else { b };
        match self {
            Self::Constant(value) => 2 * u8::from(*value),
            Self::Atom(index) => atom(*index),
            Self::And(all) => all.iter().map(|node| node.value(atom)).min().unwrap_or(2),
            Self::Or(any) => any.iter().map(|node| node.value(atom)).max().unwrap_or(0),
            Self::Implies(pair) => implies(pair[0].value(atom), pair[1].value(atom)),
            Self::Equivalent(pair) => {
                let (a, b) = (pair[0].value(atom), pair[1].value(atom));
                implies(a, b).min(implies(b, a))
            }
        }
    }

    fn gather(&self, atoms: &mut Vec<usize>) {
        match self {
            Self::Constant(_) => {}
            Self::Atom(index) => atoms.push(*index),
            Self::And(nodes) | Self::Or(nodes) => nodes.iter().for_each(|node| node.gather(atoms)),
            Self::Implies(pair) | Self::Equivalent(pair) => pair.iter().for_each(|node| node.gather(atoms)),
        }
    }
}

impl Formula {
    /// From the tightest: `not`, `&`, `|`, `->` (which groups to the right), `<->`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser { text, rest: text, atoms: Vec::new(), depth: 0 };
        let (mut pending, mut conjuncts) = (vec![parser.equivalence()?], Vec::new());
        if !parser.rest.trim().is_empty() {
            return Err(parser.expected("`&`, `|`, `->`, `<->` or the end"));
        }
        while let Some(node) = pending.pop() {
            if let Node::And(all) = node { pending.extend(all.into_iter().rev()) } else { conjuncts.push(node) }
        }
        Ok(Self { atoms: parser.atoms, conjuncts })
    }

    /// The atoms of each conjunct.
    pub(super) fn supports(&self) -> Vec<Vec<usize>> {
        let support = |node: &Node| {
            let mut atoms = Vec::new();
            node.gather(&mut atoms);
            atoms
        };
        self.conjuncts.iter().map(support).collect()
    }

    /// `bits` has the bit of each atom of these conjuncts.
    pub(super) fn accepts(&self, conjuncts: &[usize], bits: &[u32], here: u32, there: u32) -> bool {
        let value = |atom: usize| u8::from(here & bits[atom] != 0) + u8::from(there & bits[atom] != 0);
        conjuncts.iter().all(|&index| self.conjuncts[index].value(&value) == 2)
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    atoms: Vec<String>,
    depth: usize,
}

type Parsed = Result<Node, String>;

impl Parser<'_> {
    fn expected(&self, what: &str) -> String {
        let rest = self.rest.trim_start();
        let column = self.text[..self.text.len() - rest.len()].chars().count() + 1;
        let found = rest.chars().next().map_or("the end".into(), |found| format!("`{found}`"));
        format!("in the formula at character {column}: expected {what}, found {found}")
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MOST_NESTED {
            return Err(format!("the formula is nested more than {MOST_NESTED} deep"));
        }
        self.depth += 1;
        let node = parse(self);
        self.depth -= 1;
        node
    }

    fn equivalence(&mut self) -> Parsed {
        let left = self.implication()?;
        if self.eat("<->") { Ok(Node::Equivalent([left, self.nested(Self::equivalence)?].into())) } else { Ok(left) }
    }

    fn implication(&mut self) -> Parsed {
        let left = self.list("|", Node::Or, |parser| parser.list("&", Node::And, Self::primary))?;
        if self.eat("->") { Ok(Node::Implies([left, self.nested(Self::implication)?].into())) } else { Ok(left) }
    }

    fn list(&mut self, separator: &str, join: fn(Vec<Node>) -> Node, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut nodes = vec![operand(self)?];
        while self.eat(separator) {
            nodes.push(operand(self)?);
        }
        Ok(if nodes.len() == 1 { nodes.remove(0) } else { join(nodes) })
    }

    fn primary(&mut self) -> Parsed {
        if self.eat("(") {
            let inner = self.nested(Self::equivalence)?;
            return if self.eat(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        let rest = self.rest.trim_start();
        let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_'#".contains(c)).unwrap_or(rest.len());
        let (word, after) = rest.split_at(length);
        let is_name = word.trim_start_matches('_').starts_with(|c: char| c.is_ascii_lowercase()) && !word.contains('#');
        if !is_name && !matches!(word, "#true" | "#false") {
            return Err(self.expected("an atom in lower case, `not`, `#true`, `#false` or `(`"));
        }
        self.rest = after;
        Ok(match word {
            "not" => Node::Implies([self.nested(Self::primary)?, Node::Constant(false)].into()),
            "#true" | "#false" => Node::Constant(word == "#true"),
            _ => {
                let atom = word.to_owned() + &self.arguments()?;
                Node::Atom(position(&mut self.atoms, atom))
            }
        })
    }

    /// The arguments that follow a name at once, in the standard spelling.
    fn arguments(&mut self) -> Result<String, String> {
        if !self.rest.starts_with('(') {
            return Ok(String::new());
        }
        let mut terms = self.rest.match_indices(')').take(MOST_NESTED).map(|(end, _)| &self.rest[..=end]);
        let parsed = terms.find_map(|text| Some((text.len(), parse_term(&format!("f{text}")).ok()?)));
        let is_computed =
            |kind: &TermKind| varies(kind) || matches!(kind, TermKind::Variable(_) | TermKind::Binary(..));
        if let Some((length, term)) = parsed.filter(|(_, term)| !term.any(&is_computed)) {
            self.rest = &self.rest[length..];
            return Ok(Printer::plain().term(&term).split_off(1));
        }
        Err(self.expected("arguments that are plain terms, with no variable or arithmetic"))
    }
}
