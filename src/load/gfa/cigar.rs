//! The CIGARs of links.

use crate::fault::{Parsed, Quoted, refuse};
use crate::graph::tiling::Overlap;
use crate::load::name_table::NameTable;
use crate::memory::Grow;

/// The operations of a CIGAR, each as its digits and its letter.
fn operations(cigar: &[u8]) -> impl DoubleEndedIterator<Item = (&[u8], u8)> {
    let operations = cigar.split_inclusive(|byte| !byte.is_ascii_digit());
    operations.map(|text| (&text[..text.len() - 1], text[text.len() - 1]))
}

/// What `cigar` covers of its two segments.
pub fn overlap(cigar: &[u8]) -> Parsed<Overlap> {
    let (mut overlap, quoted) = (Overlap::default(), Quoted(cigar));
    for (digits, letter) in operations(cigar) {
        let add =
            |sum: u64, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        let len = digits.iter().fold(0, add);
        let (from, to) = match letter {
            _ if digits.is_empty() || !b"M=XDINSHP".contains(&letter) => {
                refuse!("the link has {quoted} where 0M, another CIGAR or * should be")
            }
            b'M' | b'=' | b'X' => (len, len),
            b'D' => (len, 0),
            b'I' => (0, len),
            _ if len == 0 => continue,
            _ => refuse!(
                "the link's CIGAR {quoted} has {}, which means nothing in an overlap; only M, =, X, \
                 I and D do",
                char::from(letter)
            ),
        };
        overlap.from = overlap.from.saturating_add(from);
        overlap.to = overlap.to.saturating_add(to);
    }
    Ok(overlap)
}

pub struct Cigar {
    pub text: Vec<u8>,
    pub overlap: Overlap,
}

/// The distinct CIGARs of a graph, by rank.
#[derive(Default)]
pub struct Cigars {
    ranks: NameTable,
    pub list: Vec<Cigar>,
}

impl Cigars {
    /// The rank of `text`, unless it is no CIGAR.
    pub fn intern(&mut self, text: &[u8]) -> Parsed<u32> {
        if let Some(rank) = self.ranks.get(text) {
            return Ok(rank as u32);
        }
        let (overlap, text) = (overlap(text)?, text.to_vec());
        let rank = self.ranks.intern(&text)?;
        self.list.try_push(Cigar { text, overlap })?;
        Ok(rank as u32)
    }

    /// The rank of the CIGAR that the same link has on the other strand: `3M1I2M` becomes `2M1D3M`.
    pub fn flip(&mut self, rank: u32) -> Parsed<u32> {
        let mut text = Vec::new();
        for (digits, letter) in operations(&self.list[rank as usize].text).rev() {
            text.extend(digits);
            text.push(match letter {
                b'I' => b'D',
                b'D' => b'I',
                other => other,
            });
        }
        self.intern(&text)
    }

    pub fn overlap(&self, rank: u32) -> Overlap {
        self.list[rank as usize].overlap
    }
}
