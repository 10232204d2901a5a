//! What the rules say about each argument of each predicate: its name, which arguments range over the same things,
//! and whether it is used as a step, a coordinate or the end of an edge.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::Program;
use crate::syntax::Name;
use crate::syntax::ast::{BinaryOp, BodyItem, Head, Kind, Literal, LiteralKind, Signature, Term, TermKind};
use crate::syntax::visit::{Part, Role};

/// Rules are read up to this number, and a rule's variables up to this many occurrences, since pairs are compared.
const MOST_RULES: usize = 5_000;
const MOST_OCCURRENCES: usize = 48;

/// The way from an atom to a subterm: at each level, the function and the index of its argument.
pub type Path = Vec<(Signature, usize)>;

/// Equal for arguments that share variables, and so range over the same things.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(usize);

/// A union-find over keys.
struct Classes<K> {
    index: FxHashMap<K, usize>,
    parents: Vec<usize>,
}

impl<K> Default for Classes<K> {
    fn default() -> Self {
        Self { index: FxHashMap::default(), parents: Vec::new() }
    }
}

impl<K: Hash + Eq> Classes<K> {
    fn add(&mut self, key: K) -> usize {
        *self.index.entry(key).or_insert_with(|| {
            self.parents.push(self.parents.len());
            self.parents.len() - 1
        })
    }

    fn root(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    fn join(&mut self, first: usize, second: usize) {
        let roots = [self.root(first), self.root(second)];
        let root = roots[0].min(roots[1]);
        for member in [roots[0], roots[1], first, second] {
            self.parents[member] = root;
        }
    }

    fn roots(&self, members: &FxHashSet<usize>) -> FxHashSet<usize> {
        members.iter().map(|&member| self.root(member)).collect()
    }
}

/// A variable, or the parameter of a part, as an argument.
#[derive(Clone, Copy)]
struct Occurrence {
    variable: Name,
    /// The 1 of `T+1`.
    offset: i64,
    /// An index into the arguments that `Usage::sorts` knows.
    argument: usize,
    /// Counts the atoms of the statement.
    atom: usize,
    predicate: Signature,
    is_head: bool,
}

#[derive(Default)]
pub struct Usage {
    sorts: Classes<Path>,
    /// Pairs of arguments of one atom. Those that share both variables are one class.
    pairs: Classes<(usize, usize)>,
    /// For each argument, its variables with their weights.
    names: FxHashMap<usize, Vec<(Name, usize)>>,
    /// Sorts that hold the parameter of a `#program` part.
    parameters: FxHashSet<usize>,
    /// Sorts whose variables stand both as `T` and as `T+1`.
    shifted: FxHashSet<usize>,
    /// Arguments along which a rule carries an atom forward, as `p(X,T+1) :- p(X,T)` does.
    inertial: FxHashSet<usize>,
    /// Pairs that join two atoms of one predicate, as `edge(X,Y)` joins `reach(X)` and `reach(Y)`.
    linking: FxHashSet<usize>,
    /// Pairs that meet in arithmetic, as on a diagonal.
    geometric: FxHashSet<usize>,
    /// Arguments that a rule adds, as a start and a duration.
    sums: FxHashSet<(usize, usize)>,
    /// Predicates in a choice or a disjunction.
    pub chosen: FxHashSet<Signature>,
    /// Predicates that a rule with a body defines.
    pub derived: FxHashSet<Signature>,
}

impl Usage {
    /// `varies` tells the predicates that have atoms other than facts.
    pub fn of(program: &Program, varies: &dyn Fn(Signature) -> bool) -> Self {
        let mut usage = Self::default();
        let mut rules = 0;
        for source in &program.sources {
            let kind = &source.statement.kind;
            match kind {
                Kind::Rule(rule) if rule.fact().is_some() && source.part.is_base() => {}
                _ if rules < MOST_RULES => {
                    rules += 1;
                    usage.read(kind, &source.part.parameters().collect::<Vec<_>>(), varies);
                }
                _ => {}
            }
        }
        usage.parameters = usage.sorts.roots(&usage.parameters);
        usage.shifted = usage.sorts.roots(&usage.shifted);
        usage.linking = usage.pairs.roots(&usage.linking);
        usage.geometric = usage.pairs.roots(&usage.geometric);
        usage
    }

    fn read(&mut self, kind: &Kind, parameters: &[Name], varies: &dyn Fn(Signature) -> bool) {
        let is_choice =
            matches!(kind, Kind::Rule(rule) if matches!(rule.head, Head::Aggregate(_) | Head::Disjunction(_)));
        let mut atoms: Vec<(Signature, &[Term], bool)> = Vec::new();
        let mut formulas: Vec<Vec<&Term>> = Vec::new();
        kind.walk(&mut |part, _| match part {
            Part::Atom(atom, role) => {
                for (signature, arguments) in atom.signatures().zip(&atom.arguments) {
                    atoms.push((signature, arguments, role == Role::Defined));
                    formulas.extend(arguments.iter().map(|term| vec![term]));
                }
            }
            Part::Term(term) => formulas.push(vec![term]),
        });
        formulas.extend(comparisons(kind));
        if let Kind::ShowTerm { term: Term { kind: TermKind::Function(name, arguments), .. }, .. } = kind {
            atoms.push((function(*name, arguments), arguments, true));
        }
        let mut found = Vec::new();
        for (atom, &(predicate, arguments, is_head)) in atoms.iter().enumerate() {
            if is_head {
                self.derived.insert(predicate);
                self.chosen.extend(is_choice.then_some(predicate));
            }
            each_variable(predicate, arguments, parameters, &mut Vec::new(), &mut |path, variable, offset| {
                let argument = self.sorts.add(path.clone());
                found.push(Occurrence { variable, offset, argument, atom, predicate, is_head });
            });
        }
        found.truncate(MOST_OCCURRENCES);
        formulas.retain(|terms| terms.iter().any(|term| term.any(&|kind| matches!(kind, TermKind::Binary(..)))));
        self.learn_sorts(&found, parameters);
        self.learn_inertia(&found);
        self.learn_pairs(&found, &formulas, varies);
        self.learn_sums(&found, &formulas);
    }

    fn learn_sorts(&mut self, found: &[Occurrence], parameters: &[Name]) {
        for one in found {
            let names = self.names.entry(one.argument).or_default();
            let weight = if one.is_head { 3 } else { 1 } * if one.variable.len() > 2 { 4 } else { 1 };
            match names.iter_mut().find(|(name, _)| *name == one.variable) {
                Some((_, total)) => *total += weight,
                None => names.push((one.variable, weight)),
            }
            self.parameters.extend(parameters.contains(&one.variable).then_some(one.argument));
            for other in found.iter().filter(|other| other.variable == one.variable) {
                self.sorts.join(one.argument, other.argument);
                self.shifted.extend((one.offset != other.offset).then_some(one.argument));
            }
        }
    }

    fn learn_inertia(&mut self, found: &[Occurrence]) {
        let atoms: Vec<&[Occurrence]> = found.chunk_by(|a, b| a.atom == b.atom).collect();
        for head in atoms.iter().filter(|atom| atom[0].is_head) {
            for body in atoms.iter().filter(|atom| !atom[0].is_head && atom.len() == head.len()) {
                let pairs = || head.iter().zip(*body);
                let is_same = pairs().all(|(a, b)| a.argument == b.argument && a.variable == b.variable);
                let moved: Vec<_> = pairs().filter(|(a, b)| a.offset != b.offset).collect();
                if let (true, [(later, earlier)]) = (is_same, &moved[..])
                    && later.offset.checked_sub(earlier.offset) == Some(1)
                {
                    self.inertial.insert(later.argument);
                }
            }
        }
    }

    fn learn_pairs(&mut self, found: &[Occurrence], formulas: &[Vec<&Term>], varies: &dyn Fn(Signature) -> bool) {
        let mut by_variables = FxHashMap::default();
        for (index, first) in found.iter().enumerate() {
            let siblings = found[index + 1..].iter().take_while(|second| second.atom == first.atom);
            for second in siblings.filter(|second| second.variable != first.variable) {
                let pair = self.pairs.add((first.argument, second.argument));
                let twin = *by_variables.entry((first.variable, second.variable)).or_insert(pair);
                self.pairs.join(pair, twin);
                let of = |variable: Name| found.iter().filter(move |each| each.variable == variable);
                let is_joined = |a: &Occurrence, b: &Occurrence| {
                    a.argument == b.argument && (varies(a.predicate) || a.is_head || b.is_head)
                };
                if of(first.variable).any(|a| of(second.variable).any(|b| is_joined(a, b))) {
                    self.linking.insert(pair);
                }
                let has =
                    |terms: &[&Term], name| terms.iter().any(|term| term.any(&|k| *k == TermKind::Variable(name)));
                if formulas.iter().any(|terms| has(terms, first.variable) && has(terms, second.variable)) {
                    self.geometric.insert(pair);
                }
            }
        }
    }

    fn learn_sums(&mut self, found: &[Occurrence], formulas: &[Vec<&Term>]) {
        let arguments = |term: &Term| -> Vec<usize> {
            let here = found.iter().filter(|each| term.kind == TermKind::Variable(each.variable));
            here.map(|each| each.argument).collect()
        };
        for term in formulas.iter().flatten() {
            term.walk(&mut |term| {
                if let TermKind::Binary(BinaryOp::Add, operands) = &term.kind {
                    for left in arguments(&operands[0]) {
                        self.sums
                            .extend(arguments(&operands[1]).iter().flat_map(|&right| [(left, right), (right, left)]));
                    }
                }
            });
        }
    }

    fn argument(&self, path: &Path) -> Option<usize> {
        self.sorts.index.get(path).copied()
    }

    fn pair(&self, first: &Path, second: &Path) -> Option<usize> {
        let pair = self.pairs.index.get(&(self.argument(first)?, self.argument(second)?))?;
        Some(self.pairs.root(*pair))
    }

    pub fn sort(&self, path: &Path) -> Option<Sort> {
        Some(Sort(self.sorts.root(self.argument(path)?)))
    }

    /// The variables that stand there, the most used first. One in a head counts more, and so does a word.
    pub fn names(&self, path: &Path) -> Vec<Name> {
        let mut names = self.argument(path).and_then(|argument| self.names.get(&argument)).cloned().unwrap_or_default();
        names.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        names.into_iter().map(|(name, _)| name).collect()
    }

    pub fn is_parameter(&self, sort: Sort) -> bool {
        self.parameters.contains(&sort.0)
    }

    pub fn is_shifted(&self, sort: Sort) -> bool {
        self.shifted.contains(&sort.0)
    }

    pub fn is_inertial(&self, path: &Path) -> bool {
        self.argument(path).is_some_and(|argument| self.inertial.contains(&argument))
    }

    pub fn has_inertia(&self, sort: Sort) -> bool {
        self.inertial.iter().any(|&argument| self.sorts.root(argument) == sort.0)
    }

    pub fn is_linking(&self, first: &Path, second: &Path) -> bool {
        self.pair(first, second).is_some_and(|pair| self.linking.contains(&pair))
    }

    pub fn is_geometric(&self, first: &Path, second: &Path) -> bool {
        self.pair(first, second).is_some_and(|pair| self.geometric.contains(&pair))
    }

    /// Whether rules pass one pair of variables from one pair of arguments to the other.
    pub fn is_same_pair(&self, one: [&Path; 2], other: [&Path; 2]) -> bool {
        self.pair(one[0], one[1]).is_some_and(|pair| self.pair(other[0], other[1]) == Some(pair))
    }

    pub fn is_summand(&self, path: &Path) -> bool {
        self.argument(path).is_some_and(|argument| self.sums.iter().any(|pair| pair.0 == argument))
    }

    pub fn are_added(&self, first: &Path, second: &Path) -> bool {
        self.argument(first).zip(self.argument(second)).is_some_and(|pair| self.sums.contains(&pair))
    }
}

pub fn function(name: Name, arguments: &[Term]) -> Signature {
    Signature { name, arity: arguments.len() as u32, negated: false }
}

/// The sides of each comparison in a rule's body.
fn comparisons(kind: &Kind) -> Vec<Vec<&Term>> {
    let Kind::Rule(rule) = kind else { return Vec::new() };
    let sides = rule.body.iter().filter_map(|item| match item {
        BodyItem::Literal(Literal { kind: LiteralKind::Comparison(first, rest), .. }) => {
            Some([first].into_iter().chain(rest.iter().map(|(_, term)| term)).collect())
        }
        _ => None,
    });
    sides.collect()
}

/// Visits each argument that is a variable or a parameter, alone or with a number added.
fn each_variable(
    parent: Signature,
    arguments: &[Term],
    parameters: &[Name],
    path: &mut Path,
    visit: &mut dyn FnMut(&Path, Name, i64),
) {
    let variable = |term: &Term| match &term.kind {
        TermKind::Variable(name) => Some(*name),
        TermKind::Function(name, arguments) if arguments.is_empty() && parameters.contains(name) => Some(*name),
        _ => None,
    };
    for (index, term) in arguments.iter().enumerate() {
        path.push((parent, index));
        match (&term.kind, variable(term)) {
            (_, Some(name)) => visit(path, name, 0),
            (TermKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), operands), _) => {
                if let (Some(name), TermKind::Number(number)) = (variable(&operands[0]), &operands[1].kind) {
                    visit(path, name, if *op == BinaryOp::Add { *number } else { number.saturating_neg() });
                }
            }
            (TermKind::Function(name, inner), _) if path.len() < 4 => {
                each_variable(function(*name, inner), inner, parameters, path, visit);
            }
            _ => {}
        }
        path.pop();
    }
}
