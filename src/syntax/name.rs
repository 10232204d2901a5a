//! Interned identifiers and strings.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

struct Entry {
    /// Hashing the text, not the address, keeps the order of hash tables the same from run to run.
    hash: u64,
    /// The first eight bytes, which decide most comparisons.
    start: u64,
    text: Box<str>,
}

/// A string that is cheap to copy, compare and hash. Each distinct one is stored once and never freed.
#[derive(Clone, Copy)]
pub struct Name(&'static Entry);

impl Name {
    pub fn new(text: &str) -> Self {
        static ENTRIES: Mutex<HashTable<&'static Entry>> = Mutex::new(HashTable::new());
        let hash = FxBuildHasher.hash_one(text);
        let mut entries = ENTRIES.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = entries.entry(hash, |entry| *entry.text == *text, |entry| entry.hash);
        let start = || u64::from_be_bytes(std::array::from_fn(|place| *text.as_bytes().get(place).unwrap_or(&0)));
        Self(entry.or_insert_with(|| Box::leak(Box::new(Entry { hash, start: start(), text: text.into() }))).get())
    }

    pub fn as_str(self) -> &'static str {
        &self.0.text
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Name {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.start.cmp(&other.0.start).then_with(|| self.as_str().cmp(other.as_str()))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
