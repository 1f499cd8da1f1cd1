//! The calls of a VCF that do not say what a haplotype has, and what stands in for them.

use bytemuck::{Pod, Zeroable};

/// A way in which a call is not fully known. An index stores a count for each, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Uncertainty {
    /// `0/1`.
    Unphased,
    /// `1/2`.
    UnphasedAlternates,
    /// `.|1`, or `./.` where the sample has other calls on the contig.
    Missing,
    /// `./.`, where the sample has only such calls on the contig.
    NoHaplotype,
    /// A call of an allele that is not in the graph.
    Skipped,
    /// A sample's second or later phase set on a contig.
    PhaseSet,
}

impl Uncertainty {
    const ALL: [Self; 6] = [
        Self::Unphased,
        Self::UnphasedAlternates,
        Self::Missing,
        Self::NoHaplotype,
        Self::Skipped,
        Self::PhaseSet,
    ];

    /// The cause of a warning: a plural, a comma, and what stands in.
    pub fn cause(self) -> &'static str {
        match self {
            Self::Unphased => "unphased calls, for which the reference stands in",
            Self::UnphasedAlternates => {
                "unphased calls, without the reference allele, whose alleles are taken as written"
            }
            Self::Missing => "missing calls, for which the reference stands in",
            Self::NoHaplotype => {
                "missing calls, of a sample that has no others and so no haplotype on the contig"
            }
            Self::Skipped => "skipped alternate calls, for which the reference stands in",
            Self::PhaseSet => "phase sets, joined to the one before as written",
        }
    }
}

/// How many calls of each [`Uncertainty`] the haplotypes were made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct UncertainCalls([u64; Uncertainty::ALL.len()]);

impl UncertainCalls {
    /// So many calls like `0/1`, and no others.
    pub fn unphased(count: u64) -> Self {
        let mut calls = Self::default();
        calls.add(Uncertainty::Unphased, count);
        calls
    }

    pub fn count(&self, kind: Uncertainty) -> u64 {
        self.0[kind as usize]
    }

    pub fn add(&mut self, kind: Uncertainty, count: u64) {
        self.0[kind as usize] += count;
    }

    /// What to tell someone who asks for support, unless all calls were known.
    pub fn warning(&self) -> Option<String> {
        let clause = |kind: Uncertainty| match self.count(kind) {
            0 => None,
            1 => Some(format!("1 {}", kind.cause().replacen("s,", ",", 1))),
            count => Some(format!("{count} {}", kind.cause())),
        };
        let clauses = Vec::from_iter(Uncertainty::ALL.into_iter().filter_map(clause));
        (!clauses.is_empty()).then(|| {
            format!(
                "{}. The VCF does not say what the haplotypes have there, so support and carriers \
                 may be wrong",
                clauses.join("; ")
            )
        })
    }
}
