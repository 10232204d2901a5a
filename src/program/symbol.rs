//! Ground terms, each stored once, so that equal terms are equal numbers.

mod order;

use std::fmt;
use std::sync::LazyLock;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use crate::syntax::Name;
use crate::syntax::ast::Signature;

/// A ground term or atom. It has a meaning only with the [`Symbols`] that made it. The derived order is
/// arbitrary: [`Symbols::compare`] gives the language's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    pub const INFIMUM: Self = Self(0);
    pub const SUPREMUM: Self = Self(2);
    pub const ZERO: Self = Self(1);

    /// Integers of 31 bits are kept in the symbol itself, marked by its lowest bit.
    #[inline]
    fn small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(i64::from(self.0 as i32 >> 1))
    }

    /// The symbol as a number, which is even for all but integers.
    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// A dense number below [`Symbols::count`], for a symbol that is not an integer.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

/// What a symbol is, one level deep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    Infimum,
    Number(i64),
    String(Name),
    /// A constant has no arguments, and a tuple has the empty name.
    Function(Signature, &'a [Symbol]),
    Supremum,
}

/// The part of a symbol that is not its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shape {
    Infimum,
    Supremum,
    /// The two halves of the integer stand in the place of arguments.
    Large,
    String(Name),
    Function(Signature),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    functor: Functor,
    start: u32,
    size: u32,
}

#[derive(Clone, Debug)]
pub struct Symbols {
    /// Each with its number of arguments.
    shapes: Vec<(Shape, u32)>,
    functors: FxHashMap<Shape, Functor>,
    nodes: Vec<Node>,
    arguments: Vec<Symbol>,
    table: HashTable<Symbol>,
}

const LARGE: Functor = Functor(2);

impl Default for Symbols {
    fn default() -> Self {
        let shapes = vec![(Shape::Infimum, 0), (Shape::Supremum, 0), (Shape::Large, 2)];
        let nodes = [0, 1].map(|index| Node { functor: Functor(index), start: 0, size: 1 }).into();
        Self { shapes, functors: FxHashMap::default(), nodes, arguments: Vec::new(), table: HashTable::new() }
    }
}

impl Symbols {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether its numbers are about to outgrow the 28 bits that a literal has for them.
    pub fn is_full(&self) -> bool {
        self.nodes.len() >= 1 << 28 || self.arguments.len() >= 1 << 31
    }

    /// Whether any constant, function or predicate has this name.
    pub fn has_name(&self, name: &str) -> bool {
        self.shapes.iter().any(|(shape, _)| matches!(shape, Shape::Function(signature) if *signature.name == *name))
    }

    /// Roughly the bytes in use.
    pub fn memory(&self) -> usize {
        self.nodes.len() * 20 + self.arguments.len() * 4
    }

    #[inline]
    pub fn number(&mut self, value: i64) -> Symbol {
        if (-(1 << 30)..1 << 30).contains(&value) {
            return Symbol((value as u32) << 1 | 1);
        }
        self.intern(LARGE, &[Symbol(value as u32), Symbol((value >> 32) as u32)])
    }

    pub fn string(&mut self, content: Name) -> Symbol {
        let functor = self.shape(Shape::String(content), 0);
        self.intern(functor, &[])
    }

    pub fn functor(&mut self, signature: Signature) -> Functor {
        self.shape(Shape::Function(signature), signature.arity)
    }

    pub fn function(&mut self, name: Name, negated: bool, arguments: &[Symbol]) -> Symbol {
        let functor = self.functor(Signature { name, arity: arguments.len() as u32, negated });
        self.intern(functor, arguments)
    }

    pub fn tuple(&mut self, parts: &[Symbol]) -> Symbol {
        static EMPTY: LazyLock<Name> = LazyLock::new(|| Name::new(""));
        self.function(*EMPTY, false, parts)
    }

    fn shape(&mut self, shape: Shape, arity: u32) -> Functor {
        *self.functors.entry(shape).or_insert_with(|| {
            self.shapes.push((shape, arity));
            Functor(self.shapes.len() as u32 - 1)
        })
    }

    /// The symbol `functor(arguments)`, if it was ever made.
    #[inline]
    pub fn find(&self, functor: Functor, arguments: &[Symbol]) -> Option<Symbol> {
        self.find_hashed(hash(functor, arguments), functor, arguments)
    }

    #[inline]
    fn find_hashed(&self, hash: u64, functor: Functor, arguments: &[Symbol]) -> Option<Symbol> {
        let same = |symbol: &Symbol| {
            let node = self.nodes[symbol.index()];
            node.functor == functor && self.arguments[node.start as usize..].iter().zip(arguments).all(|(a, b)| a == b)
        };
        self.table.find(hash, same).copied()
    }

    pub fn intern(&mut self, functor: Functor, arguments: &[Symbol]) -> Symbol {
        let key = hash(functor, arguments);
        if let Some(symbol) = self.find_hashed(key, functor, arguments) {
            return symbol;
        }
        let parts = if functor == LARGE { &[] } else { arguments };
        let size = parts.iter().fold(1u32, |size, &part| size.saturating_add(self.size(part)));
        if self.table.len() == self.table.capacity() {
            self.grow_table();
        }
        let symbol = Symbol((self.nodes.len() as u32) << 1);
        self.nodes.push(Node { functor, start: self.arguments.len() as u32, size });
        self.arguments.extend_from_slice(arguments);
        self.table.insert_unique(key, symbol, |_| unreachable!("the table has room"));
        symbol
    }

    /// Fills a new table in the order of the nodes. Letting the old one grow would visit them at random.
    #[cold]
    fn grow_table(&mut self) {
        self.table = HashTable::new();
        self.table = HashTable::with_capacity(2 * self.nodes.len());
        for (index, node) in self.nodes.iter().enumerate().skip(2) {
            let arguments = &self.arguments[node.start as usize..][..self.shapes[node.functor.0 as usize].1 as usize];
            self.table.insert_unique(hash(node.functor, arguments), Symbol((index as u32) << 1), |_| {
                unreachable!("the table has room")
            });
        }
    }

    /// How many subterms the symbol has when it is written out.
    #[inline]
    pub fn size(&self, symbol: Symbol) -> u32 {
        if symbol.small().is_some() { 1 } else { self.nodes[symbol.index()].size }
    }

    #[inline]
    pub fn as_number(&self, symbol: Symbol) -> Option<i64> {
        symbol.small().or_else(|| {
            let halves = self.arguments_if(symbol, LARGE, 2)?;
            Some(i64::from(halves[0].0) | i64::from(halves[1].0) << 32)
        })
    }

    /// Where the arguments start, if the symbol has this functor. [`argument_at`](Self::argument_at) reads them.
    #[inline]
    pub fn start_if(&self, symbol: Symbol, functor: Functor) -> Option<usize> {
        let node = symbol.small().is_none().then(|| self.nodes[symbol.index()])?;
        (node.functor == functor).then_some(node.start as usize)
    }

    #[inline]
    pub fn argument_at(&self, position: usize) -> Symbol {
        self.arguments[position]
    }

    #[inline]
    fn arguments_if(&self, symbol: Symbol, functor: Functor, arity: usize) -> Option<&[Symbol]> {
        self.start_if(symbol, functor).map(|start| &self.arguments[start..start + arity])
    }

    #[inline]
    pub fn value(&self, symbol: Symbol) -> Value<'_> {
        if let Some(number) = self.as_number(symbol) {
            return Value::Number(number);
        }
        let node = self.nodes[symbol.index()];
        match self.shapes[node.functor.0 as usize] {
            (Shape::String(content), _) => Value::String(content),
            (Shape::Function(signature), arity) => {
                Value::Function(signature, &self.arguments[node.start as usize..][..arity as usize])
            }
            (Shape::Infimum, _) => Value::Infimum,
            _ => Value::Supremum,
        }
    }

    /// The predicate, when the symbol is read as an atom.
    pub fn signature(&self, symbol: Symbol) -> Option<Signature> {
        match self.value(symbol) {
            Value::Function(signature, _) => Some(signature),
            _ => None,
        }
    }

    /// `-f(a)` for `f(a)`, and the reverse.
    pub fn classically_negated(&mut self, symbol: Symbol) -> Option<Symbol> {
        let Value::Function(signature, arguments) = self.value(symbol) else { return None };
        let arguments = arguments.to_vec();
        Some(self.function(signature.name, !signature.negated, &arguments))
    }

    /// The symbol as clingo spells it.
    pub fn display(&self, symbol: Symbol) -> impl fmt::Display {
        Spelled(self, symbol)
    }
}

/// Terms that differ only a little in their last argument, as `p(1)` and `p(2)` do, get neighbouring places in the
/// table, since they tend to be used together. The highest bits, which the table compares first, still differ.
#[inline]
fn hash(functor: Functor, arguments: &[Symbol]) -> u64 {
    let mix = |hash: u64, value: u32| {
        let mixed = (hash.rotate_left(5) ^ u64::from(value)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ mixed >> 32
    };
    let (last, others) = arguments.split_last().map_or((0, arguments), |(last, others)| (last.0, others));
    let block =
        mix(others.iter().fold(mix(1, functor.0), |hash, argument| mix(hash, argument.0)), last >> 4 << 1 | last & 1);
    let within = u64::from(last >> 1 & 7);
    mix(block, 0).wrapping_add(within | within << 59)
}

struct Spelled<'a>(&'a Symbols, Symbol);

impl fmt::Display for Spelled<'_> {
    /// Grounding can nest terms far deeper than the stack would allow, so this keeps its own.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(atom) = super::TheoryAtom::of(self.1, self.0) {
            return atom.write(self.0, f);
        }
        let mut outer = Vec::new();
        let (mut rest, mut closer, mut separator) = (std::slice::from_ref(&self.1), "", "");
        loop {
            let Some((&symbol, tail)) = rest.split_first() else {
                f.write_str(closer)?;
                let Some(next) = outer.pop() else { return Ok(()) };
                ((rest, closer), separator) = (next, ",");
                continue;
            };
            f.write_str(std::mem::replace(&mut separator, ","))?;
            rest = tail;
            match self.0.value(symbol) {
                Value::Infimum => f.write_str("#inf")?,
                Value::Supremum => f.write_str("#sup")?,
                Value::Number(number) => write!(f, "{number}")?,
                Value::String(text) => {
                    write!(f, "\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))?;
                }
                Value::Function(Signature { name, negated, .. }, arguments) => {
                    f.write_str(if negated { "-" } else { "" })?;
                    f.write_str(&name)?;
                    if name.is_empty() || !arguments.is_empty() {
                        f.write_str("(")?;
                        if !closer.is_empty() {
                            outer.push((rest, closer));
                        }
                        closer = if name.is_empty() && arguments.len() == 1 { ",)" } else { ")" };
                        (rest, separator) = (arguments, "");
                    }
                }
            }
        }
    }
}
