//! Support and carriers, as each format writes them.

use super::append::Append;
use super::fields::{push_after, push_column, push_number};
use super::gfa_names::escape;
use crate::index::Index;
use crate::seed::{SeedOptions, Support};

/// Writes what the options ask for of a seed's or a position's [`Support`].
pub struct SupportFields {
    support: bool,
    /// The haplotypes' names as the format spells them, if carriers are wanted.
    names: Option<CarrierNames>,
}

/// Names end to end, each with a comma after it. So a run of consecutive ones is a single copy.
struct CarrierNames {
    text: Vec<u8>,
    /// Where each name starts, and where the last one's comma ends.
    bounds: Vec<usize>,
}

impl CarrierNames {
    /// Appends the names of `haplotypes`, which ascend, with commas between them.
    #[inline(always)]
    fn push(&self, out: &mut impl Append, haplotypes: &[u32]) {
        let mut rest = haplotypes;
        while let [first, ..] = *rest {
            // Runs are long, since most haplotypes carry most seeds.
            let mut len = 1;
            for stride in [16, 1] {
                while rest.get(len - 1 + stride) == Some(&(first + (len - 1 + stride) as u32)) {
                    len += stride;
                }
            }
            let names = &self.text[self.bounds[first as usize]..self.bounds[first as usize + len]];
            rest = &rest[len..];
            out.put_first(names, names.len() - usize::from(rest.is_empty()));
        }
    }
}

impl SupportFields {
    /// For columns, where a list of names is one field.
    pub fn for_text(index: &Index, options: &SeedOptions) -> Self {
        Self::new(index, options, |text, name| {
            push_encoded(text, name, |_| true)
        })
    }

    /// The same for tags, which are ASCII.
    pub fn for_tags(index: &Index, options: &SeedOptions) -> Self {
        Self::new(index, options, |text, name| {
            push_encoded(text, name, u8::is_ascii)
        })
    }

    /// For JSON, where it is an array of strings.
    pub fn for_json(index: &Index, options: &SeedOptions) -> Self {
        Self::new(index, options, |text, name| {
            text.extend(serde_json::Value::from(name).to_string().bytes());
        })
    }

    fn new(index: &Index, options: &SeedOptions, spell: fn(&mut Vec<u8>, &str)) -> Self {
        let names = options.carriers.then(|| {
            let (mut text, mut bounds) = (Vec::new(), vec![0]);
            for name in index.haplotypes() {
                spell(&mut text, &name);
                text.push(b',');
                bounds.push(text.len());
            }
            CarrierNames { text, bounds }
        });
        let support = options.uses_paths();
        Self { support, names }
    }

    /// What the header of a table has after its other columns.
    pub fn headings(&self) -> &'static str {
        match (self.support, &self.names) {
            (false, _) => "",
            (true, None) => "\tsupport",
            (true, Some(_)) => "\tsupport\tcarriers",
        }
    }

    #[inline(always)]
    pub fn push_columns(&self, out: &mut Vec<u8>, support: Option<Support>) {
        if !self.support {
            return;
        }
        let support = support.unwrap_or_default();
        push_column(out, support.stretches);
        if let Some(names) = &self.names {
            out.push(b'\t');
            names.push(out, support.carriers);
        }
    }

    #[inline(always)]
    pub fn push_tags(&self, out: &mut impl Append, support: Option<Support>) {
        let Some(support) = support else { return };
        out.put(b"\ths:i");
        push_after(out, b':', support.stretches);
        if let (Some(names), [_, ..]) = (&self.names, support.carriers) {
            out.put(b"\thc:Z:");
            names.push(out, support.carriers);
        }
    }

    /// Appends keys to a JSON object that has some.
    #[inline(always)]
    pub fn push_keys(&self, out: &mut Vec<u8>, support: Option<Support>) {
        let Some(support) = support else { return };
        out.extend_from_slice(br#","support":"#);
        push_number(out, support.stretches);
        if let Some(names) = &self.names {
            out.extend_from_slice(br#","carriers":["#);
            names.push(out, support.carriers);
            out.push(b']');
        }
    }
}

/// Appends `name`, with the bytes percent-encoded that would break a list or are not `allowed`.
fn push_encoded(text: &mut Vec<u8>, name: &str, is_allowed: fn(&u8) -> bool) {
    let start = text.len();
    text.extend(name.bytes());
    escape(text, start, |_, it| {
        is_allowed(&it) && !b",%".contains(&it) && !it.is_ascii_control()
    });
}
