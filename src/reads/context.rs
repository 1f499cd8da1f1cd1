//! What the read files of one run share.

use std::sync::Mutex;

use super::equals::SharedReference;
use crate::threads::lock;

#[derive(Default)]
pub struct ReadContext {
    /// The FASTA file that alignments were made against.
    pub reference: Option<SharedReference>,
    #[cfg(feature = "htslib")]
    prefixes: Mutex<rustc_hash::FxHashSet<String>>,
    warnings: Mutex<Vec<String>>,
}

impl ReadContext {
    pub fn new(reference: Option<SharedReference>) -> Self {
        Self {
            reference,
            ..Self::default()
        }
    }

    /// `name` as a prefix for reads' names, or if an earlier file has had it, `2:NAME`, `3:NAME`...
    #[cfg(feature = "htslib")]
    pub fn unique_prefix(&self, name: &str) -> String {
        let (mut taken, mut prefix, mut number) = (lock(&self.prefixes), name.to_owned(), 1);
        while !taken.insert(prefix.clone()) {
            number += 1;
            prefix = format!("{number}:{name}");
        }
        prefix
    }

    pub fn warn(&self, file: &str, warning: &str) {
        lock(&self.warnings).push(format!("{file}: {warning}"));
    }

    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.warnings))
    }
}
