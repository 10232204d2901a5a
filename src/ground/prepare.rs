//! A program to clauses, in components of the predicate graph that can be grounded one after another.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::Xxh3Default;

use super::{GroundError, Options};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{
    Clause, Constants, Graph, Lowered, PartInstance, Program, Source, SourceId, Symbols, Target, Undefined, constants,
    lower, refusals, unsupported_note,
};
use crate::syntax::ast::{Kind, Signature};
use crate::syntax::{Name, statements};

/// The clauses of one statement. They hold no spans, so they stay right when its layout changes.
#[derive(Default)]
pub struct Prepared {
    pub clauses: Vec<Clause>,
    /// A hash of each clause, where the results are to be kept.
    hashes: Vec<u128>,
    pub large: bool,
    pub not_a_number: Option<Name>,
    pub undefined: Vec<Undefined>,
}

fn hash(value: &impl Hash) -> u128 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

impl Prepared {
    pub fn with_clauses(&self, clauses: Vec<Clause>) -> Self {
        Self { hashes: clauses.iter().map(hash).collect(), clauses, undefined: self.undefined.clone(), ..*self }
    }
}

/// The statements that were lowered last time, by their fingerprints.
#[derive(Default)]
pub struct Statements {
    pub constants: Constants,
    /// Whether they are kept for the next version of the program.
    pub keeps: bool,
    prepared: FxHashMap<u128, Arc<Prepared>>,
}

pub type Sources = Vec<(SourceId, Arc<Prepared>)>;

impl Statements {
    /// Works out the constants. Returns the parts to ground first, and the errors that need no lowering.
    pub fn check(&mut self, program: &Program, symbols: &mut Symbols) -> (Vec<PartInstance>, Vec<Diagnostic>) {
        let (constants, mut errors) = constants(program, symbols);
        if self.constants != constants {
            *self = Self { constants, prepared: FxHashMap::default(), keeps: self.keeps };
        }
        for source in &program.sources {
            let syntax = source.statement.diagnostics.iter().filter(|found| found.is_error());
            errors.extend(syntax.map(|error| error.clone().placed(source.file, source.offset)));
        }
        let (parts, wrong_parts) = program.first_parts(&self.constants, symbols);
        errors.extend(wrong_parts);
        errors.extend(unsupported_note(program));
        (parts, errors)
    }

    /// Lowers the statements of the `parts`. It fails with what it finds wrong, and with the `errors` that are known.
    pub fn prepare(
        &mut self,
        program: &Program,
        parts: &[PartInstance],
        mut errors: Vec<Diagnostic>,
        symbols: &mut Symbols,
        options: &Options,
        cancel: &Cancel,
    ) -> Result<Sources, GroundError> {
        let mut sources = Vec::new();
        let mut used = FxHashMap::default();
        let mut refused = FxHashSet::default();
        let mut steps = 0;
        let mut start = 0;
        for run in program.sources.chunk_by(|a, b| a.part == b.part) {
            let ids = (start..).map(SourceId);
            start += run.len() as u32;
            for instance in parts.iter().filter(|instance| instance.is_of(run[0].part)) {
                // As in clingo, a `#const` wins over a parameter of the same name.
                let mut constants: Constants =
                    run[0].part.parameters().zip(instance.arguments.iter().copied().map(Some)).collect();
                constants.extend(&self.constants);
                let salt = if run[0].part.is_base() { 0 } else { hash(&(run[0].part, instance)) };
                for (id, source) in ids.clone().zip(run) {
                    if cancel.poll_after(&mut steps, 4 + source.statement.text.len() / 16).is_err() {
                        self.prepared.extend(used);
                        return Err(GroundError::Stopped(id));
                    }
                    let key = source.statement.fingerprint ^ salt;
                    let prepared = match self.prepared.get(&key) {
                        Some(prepared) => Ok(Arc::clone(prepared)),
                        None => self.lower(source, &constants, symbols, options).map(Arc::new),
                    };
                    match prepared {
                        Ok(prepared) => {
                            used.extend(self.keeps.then(|| (key, Arc::clone(&prepared))));
                            sources.push((id, prepared));
                        }
                        Err(found) if refused.insert(id) => {
                            errors.extend(found.into_iter().map(|error| error.placed(source.file, source.offset)));
                        }
                        Err(_) => {}
                    }
                }
            }
        }
        self.prepared = used;
        errors.sort_by_key(|error| error.code == Code::Unsupported);
        if errors.is_empty() { Ok(sources) } else { Err(GroundError::Refused(errors)) }
    }

    fn lower(
        &self,
        source: &Source,
        constants: &Constants,
        symbols: &mut Symbols,
        options: &Options,
    ) -> Result<Prepared, Vec<Diagnostic>> {
        let statement = &source.statement;
        // A pool that is written out is as good as facts that are.
        let budget = options.limits.ground_size / 4 + 4 * statement.text.len();
        let mut lower = |kind: &Kind| lower(kind, Some(constants), symbols, budget);
        let lowered = match &statement.kind {
            Kind::Facts(_) => merged(statements(statement.code()).map(|fact| lower(&fact.kind))),
            kind => lower(kind),
        };
        let mut errors = refusals(statement, &lowered);
        if lowered.too_many_combinations {
            let message = format!(
                "the pools of this statement have too many combinations for the limit of {} on the ground size",
                options.limits.ground_size
            );
            errors.push(Diagnostic::local(Code::Limit, statement.span, message));
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let Lowered { clauses, large, not_a_number, undefined, .. } = lowered;
        let hashes = if self.keeps { clauses.iter().map(hash).collect() } else { Vec::new() };
        Ok(Prepared { clauses, hashes, large, not_a_number, undefined })
    }
}

/// A run of facts as one clause for each predicate.
fn merged(facts: impl Iterator<Item = Lowered>) -> Lowered {
    let (mut all, mut places) = (Lowered::default(), FxHashMap::<Signature, usize>::default());
    for fact in facts {
        all.not_a_number = all.not_a_number.or(fact.not_a_number);
        for clause in fact.clauses {
            let Target::Facts(signature, atoms) = &clause.target else {
                all.clauses.push(clause);
                continue;
            };
            let place = *places.entry(*signature).or_insert(all.clauses.len());
            match all.clauses.get_mut(place) {
                Some(Clause { target: Target::Facts(_, known), .. }) => known.extend(atoms),
                _ => all.clauses.push(clause),
            }
        }
    }
    all
}

/// A clause with its statement and its hash.
#[derive(Clone, Copy)]
pub struct Unit<'p> {
    pub source: SourceId,
    pub clause: &'p Clause,
    pub hash: u128,
}

/// The components, each after those that it reads.
pub struct Components<'p> {
    predicates: FxHashMap<Signature, usize>,
    pub signatures: Vec<Signature>,
    units: Vec<Unit<'p>>,
    /// From each component to its units, and to its predicates.
    members: Graph,
    defined: Graph,
    /// The component of each predicate.
    homes: Vec<u32>,
    recursive: Vec<bool>,
}

pub struct Component<'p> {
    pub units: Vec<Unit<'p>>,
    pub own: Vec<usize>,
    pub recursive: bool,
}

impl<'p> Components<'p> {
    /// The `earlier` predicates keep their numbers.
    pub fn new(sources: &'p Sources, earlier: &[Signature]) -> Self {
        let mut units = Vec::new();
        for (source, prepared) in sources {
            let hash = |index: usize| prepared.hashes.get(index).copied().unwrap_or(0);
            let clauses = prepared.clauses.iter().enumerate();
            units.extend(clauses.map(|(index, clause)| Unit { source: *source, clause, hash: hash(index) }));
        }
        // A node is a predicate or, if it derives nothing, a statement.
        let mut nodes: FxHashMap<Signature, u32> = earlier.iter().copied().zip(0..).collect();
        let mut count = earlier.len() as u32;
        let mut signatures = earlier.to_vec();
        let mut edges = Vec::new();
        let mut reads = Vec::new();
        let mut homes: Vec<u32> = Vec::new();
        let mut headless: Option<(SourceId, u32)> = None;
        for unit in &units {
            let mut node = |signature: Option<Signature>| {
                let mut add = || {
                    signatures.extend(signature);
                    count += 1;
                    count - 1
                };
                match signature {
                    Some(signature) => *nodes.entry(signature).or_insert_with(add),
                    None => add(),
                }
            };
            let mut home = None;
            unit.clause.each_defined(&mut |defined| {
                let defined = node(Some(defined));
                let home = *home.get_or_insert(defined);
                if home != defined {
                    edges.extend([(home, defined), (defined, home)]);
                }
            });
            let home = home.unwrap_or_else(|| {
                headless =
                    headless.filter(|&(source, _)| source == unit.source).or_else(|| Some((unit.source, node(None))));
                headless.map_or(0, |(_, home)| home)
            });
            unit.clause.each_read(&mut |read| reads.push((home, node(Some(read)))));
            homes.push(home);
        }
        edges.extend(&reads);
        let found = Graph::new(count as usize, &edges).components();
        let component = |node: u32| found.of[node as usize];
        let mut recursive = vec![false; found.count];
        for (home, read) in reads {
            recursive[component(home) as usize] |= component(home) == component(read);
        }
        let members: Vec<_> = homes.into_iter().map(component).zip(0..).collect();
        let defined: Vec<_> = signatures.iter().map(|signature| component(nodes[signature])).zip(0..).collect();
        Self {
            predicates: signatures.iter().copied().zip(0..).collect(),
            signatures,
            units,
            members: Graph::new(found.count, &members),
            defined: Graph::new(found.count, &defined),
            homes: defined.iter().map(|&(component, _)| component).collect(),
            recursive,
        }
    }

    pub fn together(&self, predicate: Signature, other: Signature) -> bool {
        self.homes[self.predicates[&predicate]] == self.homes[self.predicates[&other]]
    }

    /// The components that have any clause.
    pub fn iter(&self) -> impl Iterator<Item = Component<'p>> {
        let components = (0..self.recursive.len() as u32).filter(|&index| !self.members.successors(index).is_empty());
        components.map(|index| Component {
            units: self.members.successors(index).iter().map(|&unit| self.units[unit as usize]).collect(),
            own: self.defined.successors(index).iter().map(|&predicate| predicate as usize).collect(),
            recursive: self.recursive[index as usize],
        })
    }
}
