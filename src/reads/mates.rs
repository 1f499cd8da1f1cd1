//! Telling mates by their names.

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128_with_seed;

/// How many lone mates are remembered. A file in the wrong order shows that far sooner.
const REMEMBERED: usize = 1 << 19;

/// What to add to two names to tell them apart, or `None` if they are not those of mates.
pub fn suffixes(first: &[u8], second: &[u8]) -> Option<[&'static [u8]; 2]> {
    if first == second {
        return Some([b"/1", b"/2"]);
    }
    // What `fastq-dump` writes with the header format that Trinity asks for.
    let forward = first.strip_suffix(b"_forward/1");
    let directed = forward.is_some() && forward == second.strip_suffix(b"_reverse/2");
    (directed || differ_in_mate_number(first, second)).then_some([b"", b""])
}

/// Whether two names are a stem, a mark, a mate's number and perhaps barcodes, and differ only in
/// the number. In `SRR1.7.2_ACGT` those are `SRR1.7`, `.`, `2` and `_ACGT`.
fn differ_in_mate_number(first: &[u8], second: &[u8]) -> bool {
    let Some(at) = first.iter().zip(second).position(|(a, b)| a != b) else {
        return false;
    };
    let (head, tail) = (&first[..at], &first[at + 1..]);
    let Some((&mark, stem)) = head.strip_suffix(b"R").unwrap_or(head).split_last() else {
        return false;
    };
    // Index reads take up numbers too. But `SRR1.1` and `SRR1.3` are two spots, not mates.
    let follows_spot = || {
        let before = stem.iter().rfind(|byte| !byte.is_ascii_digit());
        before == Some(&b'.') && !stem.ends_with(b".")
    };
    let numbered = match (mark, first[at].min(second[at]), first[at].max(second[at])) {
        (b'/' | b'.' | b'_', b'1', b'2') | (b'/', b'1'.., ..=b'4') => true,
        (b'.', b'1'.., ..=b'4') => follows_spot(),
        _ => false,
    };
    let only_barcodes = match tail {
        [] => true,
        [b'_' | b':' | b'#', rest @ ..] => mark == b'/' || !rest.iter().any(u8::is_ascii_digit),
        _ => false,
    };
    numbered && only_barcodes && tail == &second[at + 1..]
}

/// The reads of an alignment file that were not next to their mates.
#[derive(Default)]
pub struct LoneMates(FxHashSet<u128>);

impl LoneMates {
    /// Notes such a read, and returns whether its mate was one too: the file is not collated.
    pub fn meets_mate(&mut self, name: &[u8]) -> bool {
        let (stem, own, other) = match name {
            [stem @ .., b'/', b'1'] => (stem, 1, 2),
            [stem @ .., b'/', b'2'] => (stem, 2, 1),
            _ => (name, 0, 0),
        };
        let met = self.0.contains(&xxh3_128_with_seed(stem, other));
        if self.0.len() < REMEMBERED {
            self.0.insert(xxh3_128_with_seed(stem, own));
        }
        met
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn are_mates(names: &str) -> bool {
        let (first, second) = names.split_once(' ').unwrap();
        suffixes(first.as_bytes(), second.as_bytes()).is_some()
    }

    #[test]
    fn mates_are_known_by_the_names_that_tools_give_them() {
        for names in [
            "r r",
            "r/1 r/2",
            "r/2 r/1",
            "r/1 r/3",
            "r/2 r/4",
            "r.1 r.2",
            "r_1 r_2",
            "r_R1 r_R2",
            "SRR1.17.1 SRR1.17.3",
            "SRR1.17.3 SRR1.17.4",
            "SRR1.17.1_ACGT SRR1.17.2_ACGT",
            "r/1_ACGT_TTGA r/2_ACGT_TTGA",
            "r/1:UMI_ACGT r/2:UMI_ACGT",
            "r/1#0 r/2#0",
            "r/1_cell7_ACGT r/2_cell7_ACGT",
            "7_forward/1 7_reverse/2",
        ] {
            assert!(are_mates(names), "{names}");
        }
    }

    #[test]
    fn neighbours_are_not_taken_for_mates() {
        for names in [
            "r1 r2",
            "r r/2",
            "a/1 b/2",
            "r/1 r/12",
            "r/1 r/5",
            "r/0 r/1",
            "SRR1.1 SRR1.3",
            "SRR1.2 SRR1.3",
            "SRR1.11 SRR1.12",
            "SRR1.1.1 SRR1.2.1",
            "SRR1.1.1 SRR1.2.2",
            "r_1/1 r_2/1",
            "r_1_1 r_2_1",
            "m/1/ccs m/2/ccs",
            "r/1_ACGT r/2_ACGA",
            "x:1:1 x:1:2",
            "7_forward/1 8_reverse/2",
        ] {
            assert!(!are_mates(names), "{names}");
        }
    }
}
