//! A model as relations: for each predicate, its atoms as rows of values.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scene::{Certainty, Spot};
use super::usage::{Path, Sort, Usage};
use super::{Subject, words};
use crate::program::{Source, Symbol, Symbols, Value};
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Signature};

/// Of a shown predicate only this many atoms are read. A hidden one with more is passed over.
const MOST_ROWS: usize = 200_000;
/// A predicate whose atoms have more shapes than this is not taken apart.
const MOST_SHAPES: usize = 12;
/// A spot names at most this many atoms of either kind.
const ATOMS_IN_SPOT: usize = 16;
/// Characters in a label.
const LONGEST_LABEL: usize = 200;

/// An atom, and what stands in each column of its relation.
#[derive(Clone, Debug)]
pub struct Row {
    pub atom: Symbol,
    pub values: Box<[Symbol]>,
}

impl Row {
    pub fn pick(&self, columns: &[usize]) -> Vec<Symbol> {
        columns.iter().map(|&column| self.values[column]).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub path: Path,
    /// The variable that the program writes there, or nothing.
    pub name: String,
    pub sort: Option<Sort>,
    pub is_numeric: bool,
}

impl Column {
    pub fn is_named(&self, words: &[&str]) -> bool {
        words::is_among(&self.name, words)
    }

    /// False only if the rules use both, and never pass a variable from one to the other.
    pub fn may_match(&self, other: &Self) -> bool {
        self.sort.zip(other.sort).is_none_or(|(one, other)| one == other)
    }
}

/// How a relation's columns come from its atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The columns are the predicate's arguments.
    Arguments,
    /// The atoms of one shape, such as `holds(at(_,_),_)`, with a column for each leaf.
    Leaves,
    /// The atoms that match a `%@ view` line, with a column for each variable.
    Pattern,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub signature: Signature,
    pub origin: Origin,
    pub columns: Vec<Column>,
    /// In the order of terms.
    pub rows: Vec<Row>,
    /// Atoms of the predicate that could hold, and are not in this model.
    pub absent: Vec<Symbol>,
    /// How many of the model's atoms were not read.
    pub unread: usize,
    pub is_shown: bool,
    /// Grounding did not decide all its atoms.
    pub varies: bool,
    /// How likely it is to be the answer that the author looks for, from 0 to 1.
    pub focus: f64,
}

impl Relation {
    /// The columns that are not `taken`.
    pub fn other_columns(&self, taken: &[usize]) -> Vec<usize> {
        (0..self.columns.len()).filter(|column| !taken.contains(column)).collect()
    }

    pub fn distinct(&self, columns: &[usize]) -> FxHashSet<Vec<Symbol>> {
        self.rows.iter().map(|row| row.pick(columns)).collect()
    }

    pub fn values(&self, column: usize) -> FxHashSet<Symbol> {
        self.rows.iter().map(|row| row.values[column]).collect()
    }

    /// Whether no two rows agree in these columns.
    pub fn has_key(&self, columns: &[usize]) -> bool {
        let mut seen = FxHashSet::default();
        self.rows.iter().all(|row| seen.insert(row.pick(columns)))
    }

    /// Such as `queen(Row,Col)`, or `queen/2` if an argument has no name.
    pub fn title(&self) -> String {
        let names: Vec<&str> = self.columns.iter().map(|column| column.name.as_str()).collect();
        if self.columns.iter().all(|column| column.path.len() == 1 && !column.name.is_empty())
            && names.len() == self.signature.arity as usize
            && !names.is_empty()
        {
            return format!("{}({})", self.name(), names.join(","));
        }
        self.signature.to_string()
    }

    pub fn name(&self) -> String {
        format!("{}{}", if self.signature.negated { "-" } else { "" }, self.signature.name)
    }
}

#[derive(Default)]
struct Atoms {
    present: Vec<Symbol>,
    absent: Vec<Symbol>,
    is_shown: bool,
    varies: bool,
}

pub struct Data<'a> {
    pub subject: &'a Subject<'a>,
    pub symbols: &'a Symbols,
    pub usage: Usage,
    /// Those with the most focus come first.
    pub relations: Vec<Relation>,
    /// The shown terms that have no arguments.
    pub simple: Vec<Symbol>,
    /// No `#show` hides anything.
    pub shows_all: bool,
    facts: FxHashSet<Symbol>,
    /// The shown terms that are no atoms of the program.
    terms: FxHashSet<Symbol>,
}

impl<'a> Data<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        let symbols = subject.symbols();
        let ground = subject.ground;
        let mut predicates = FxHashMap::<Signature, Atoms>::default();
        let compound = |symbol| symbols.signature(symbol).filter(|signature| signature.arity > 0);
        let mut simple = Vec::new();
        let shown: FxHashSet<Symbol> = subject.shown.iter().copied().collect();
        for &term in &subject.shown {
            let Some(signature) = compound(term) else {
                simple.push(term);
                continue;
            };
            let atoms = predicates.entry(signature).or_default();
            atoms.is_shown = true;
            atoms.present.push(term);
        }
        let facts: FxHashSet<Symbol> = ground.facts.iter().map(|fact| fact.symbol).collect();
        let always: FxHashSet<Symbol> = ground.always_shown.iter().copied().collect();
        for atoms in predicates.values_mut() {
            atoms.varies = atoms.present.iter().any(|term| !always.contains(term));
        }
        for &fact in facts.iter().filter(|fact| !shown.contains(fact)) {
            compound(fact)
                .into_iter()
                .for_each(|signature| predicates.entry(signature).or_default().present.push(fact));
        }
        let mut terms = &shown - &facts;
        for (atom, symbol) in ground.named_atoms() {
            terms.remove(&symbol);
            let Some(signature) = compound(symbol) else { continue };
            let atoms = predicates.entry(signature).or_default();
            atoms.varies = true;
            if !shown.contains(&symbol) {
                if subject.model.contains(atom) { &mut atoms.present } else { &mut atoms.absent }.push(symbol);
            }
        }
        symbols.sort(&mut simple, |term| term);
        let usage = Usage::of(subject.program, &|signature| predicates.get(&signature).is_some_and(|it| it.varies));
        let hides = |source: &Source| matches!(source.statement.kind, Kind::ShowNothing | Kind::ShowSignature(_));
        let shows_all = !subject.program.sources.iter().any(hides);
        let mut data = Self { subject, symbols, usage, relations: Vec::new(), simple, shows_all, facts, terms };
        for (signature, atoms) in predicates.into_iter().collect::<BTreeMap<_, _>>() {
            if !atoms.present.is_empty() && (atoms.is_shown || atoms.present.len() <= MOST_ROWS) {
                data.add_predicate(signature, atoms);
            }
        }
        data.relations.sort_by(|a, b| b.focus.total_cmp(&a.focus));
        data
    }

    fn focus(&self, signature: Signature, atoms: &Atoms) -> f64 {
        let is_chosen = atoms.varies && self.usage.chosen.contains(&signature);
        let is_derived = self.usage.derived.contains(&signature);
        match atoms.is_shown {
            true if is_chosen => 1.0,
            true if atoms.varies => 0.9,
            true if is_derived => 0.52,
            true => 0.5,
            false if is_chosen => 0.55,
            false => 0.3,
        }
    }

    fn add_predicate(&mut self, signature: Signature, mut atoms: Atoms) {
        let focus = self.focus(signature, &atoms);
        self.symbols.sort(&mut atoms.present, |atom| atom);
        let unread = atoms.present.len().saturating_sub(MOST_ROWS);
        atoms.present.truncate(MOST_ROWS);
        let whole = Relation {
            signature,
            origin: Origin::Arguments,
            columns: Vec::new(),
            rows: Vec::new(),
            absent: atoms.absent,
            unread,
            is_shown: atoms.is_shown,
            varies: atoms.varies,
            focus,
        };
        let shapes = self.shapes(&atoms.present);
        let leaves: Vec<_> =
            shapes.into_iter().map(|(paths, atoms)| self.project(&whole, Origin::Leaves, paths, &atoms)).collect();
        let paths = (0..signature.arity as usize).map(|index| vec![(signature, index)]).collect();
        self.relations.push(self.project(&whole, Origin::Arguments, paths, &atoms.present));
        self.relations.extend(leaves);
    }

    /// The atoms that hold a term with several arguments, grouped by the paths to their leaves.
    fn shapes(&self, atoms: &[Symbol]) -> BTreeMap<Vec<Path>, Vec<Symbol>> {
        let mut shapes = BTreeMap::<Vec<Path>, Vec<Symbol>>::new();
        for &atom in atoms {
            if self.arguments(atom).iter().any(|&argument| self.arguments(argument).len() > 1) {
                let mut paths = Vec::new();
                self.leaves(atom, &mut Vec::new(), &mut paths);
                shapes.entry(paths).or_default().push(atom);
                if shapes.len() > MOST_SHAPES {
                    return BTreeMap::new();
                }
            }
        }
        shapes
    }

    fn leaves(&self, term: Symbol, path: &mut Path, found: &mut Vec<Path>) {
        match self.symbols.value(term) {
            Value::Function(signature, arguments) if path.is_empty() || arguments.len() > 1 && path.len() < 3 => {
                for (index, &argument) in arguments.iter().enumerate() {
                    path.push((signature, index));
                    self.leaves(argument, path, found);
                    path.pop();
                }
            }
            _ => found.push(path.clone()),
        }
    }

    /// A relation over some `atoms` of the predicate of `whole`, with a column for each of the `paths`.
    pub fn project(&self, whole: &Relation, origin: Origin, paths: Vec<Path>, atoms: &[Symbol]) -> Relation {
        let mut columns: Vec<Column> = Vec::new();
        for path in paths {
            let is_free = |name: &&Name| columns.iter().all(|column| column.name != name.as_str());
            let name = self.usage.names(&path).iter().find(is_free).map(ToString::to_string).unwrap_or_default();
            columns.push(Column { name, sort: self.usage.sort(&path), is_numeric: true, path });
        }
        let rows: Vec<Row> = atoms.iter().filter_map(|&atom| self.row(&columns, atom)).collect();
        for (index, column) in columns.iter_mut().enumerate() {
            column.is_numeric = rows.iter().all(|row| self.symbols.as_number(row.values[index]).is_some());
        }
        Relation { origin, columns, rows, absent: whole.absent.clone(), ..*whole }
    }

    fn row(&self, columns: &[Column], atom: Symbol) -> Option<Row> {
        Some(Row { atom, values: columns.iter().map(|column| self.at(atom, &column.path)).collect::<Option<_>>()? })
    }

    /// The rows that the absent atoms would be. Of very many, only some.
    pub fn absent_rows<'r>(&'r self, relation: &'r Relation) -> impl Iterator<Item = Row> + 'r {
        relation.absent.iter().take(MOST_ROWS).filter_map(|&atom| self.row(&relation.columns, atom))
    }

    /// The subterm at the end of `path`.
    pub fn at(&self, term: Symbol, path: &Path) -> Option<Symbol> {
        path.iter().try_fold(term, |term, &(function, index)| match self.symbols.value(term) {
            Value::Function(signature, arguments) if signature == function => Some(arguments[index]),
            _ => None,
        })
    }

    pub fn arguments(&self, term: Symbol) -> &'a [Symbol] {
        if let Value::Function(_, arguments) = self.symbols.value(term) { arguments } else { &[] }
    }

    /// The value in a numeric column.
    pub fn number(&self, value: Symbol) -> i64 {
        self.symbols.as_number(value).unwrap_or_default()
    }

    /// Whether the program lists its atoms as facts.
    pub fn is_input(&self, relation: &Relation) -> bool {
        !relation.varies && !self.usage.derived.contains(&relation.signature)
    }

    pub fn is_fact(&self, atom: Symbol) -> bool {
        self.facts.contains(&atom)
    }

    pub fn spelled(&self, term: Symbol) -> String {
        self.symbols.display(term).to_string()
    }

    /// Values for a reader: separated by commas, strings without their quotes, and cut if very long.
    pub fn label(&self, values: &[Symbol]) -> String {
        let mut label = String::new();
        for (index, &value) in values.iter().enumerate() {
            label.push_str(if index == 0 { "" } else { "," });
            let _ = match self.symbols.value(value) {
                Value::String(text) if !text.is_empty() => write!(label, "{text}"),
                _ => write!(label, "{}", self.symbols.display(value)),
            };
        }
        shortened(&label, LONGEST_LABEL)
    }

    /// Sorts lists of values as tuples are sorted.
    pub fn sorted(&self, lists: impl IntoIterator<Item = Vec<Symbol>>) -> Vec<Vec<Symbol>> {
        let mut lists: Vec<_> = lists.into_iter().collect();
        lists.sort_unstable_by(|a, b| {
            let mut orders = a.iter().zip(b).map(|(&a, &b)| self.symbols.compare(a, b));
            orders.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()))
        });
        lists.dedup();
        lists
    }

    /// The spot where the `present` atoms are drawn, and the `absent` ones would be.
    pub fn spot(&self, present: &[Symbol], absent: &[Symbol]) -> Spot {
        let spelled = |atoms: &[Symbol]| {
            let mut atoms = atoms.to_vec();
            self.symbols.sort(&mut atoms, |atom| atom);
            atoms.iter().take(ATOMS_IN_SPOT).map(|&atom| self.spelled(atom)).collect()
        };
        let changed = self.subject.before.is_some_and(|before| {
            present.iter().any(|&atom| !before.has(self.symbols, atom))
                || absent.iter().any(|&atom| before.has(self.symbols, atom))
        });
        let certainty = self.subject.certainty.and_then(|of| {
            let mut open = present.iter().filter(|&&atom| !self.is_fact(atom)).peekable();
            let (all, wanted) = match open.peek() {
                Some(_) => (open.copied().collect(), Certainty::Forced),
                None => (absent.to_vec(), Certainty::Impossible),
            };
            let is_given = wanted == Certainty::Impossible
                && present.iter().any(|atom| {
                    absent.iter().any(|other| self.symbols.signature(*atom) == self.symbols.signature(*other))
                });
            (!is_given && !all.is_empty() && all.iter().all(|&atom| of(atom) == Some(wanted))).then_some(wanted)
        });
        let given = !present.is_empty() && present.iter().all(|&atom| self.is_fact(atom));
        let terms = !present.is_empty() && present.iter().all(|term| self.terms.contains(term));
        Spot { atoms: spelled(present), absent: spelled(absent), given, terms, changed, certainty }
    }
}

/// At most `most` characters, the last of which is `…` if some are missing.
pub fn shortened(text: &str, most: usize) -> String {
    if text.chars().nth(most).is_none() {
        return text.into();
    }
    text.chars().take(most.saturating_sub(1)).chain(['…']).collect()
}
