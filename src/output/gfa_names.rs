//! Names as GFA allows them. The loaders take more than it does.

use rustc_hash::FxHashSet;

use crate::graph::label::Label;

/// Percent-encodes the bytes of `text[start..]` that a name cannot have: all but printable ASCII,
/// `*` or `=` at its start, and a separator of steps after a sign. If there are any, its percent
/// signs are encoded too, so that no two such names become one. Tells whether there were.
#[inline]
pub fn escape_name(text: &mut Vec<u8>, start: usize) -> bool {
    let is_allowed = |last, byte: u8| match (last, byte) {
        (None, b'*' | b'=') | (Some(b'+' | b'-'), b',' | b';') => false,
        _ => byte.is_ascii_graphic(),
    };
    let (name, mut last) = (&text[start..], None);
    let is_valid = name.iter().all(u8::is_ascii_alphanumeric)
        || name.iter().all(|&it| is_allowed(last.replace(it), it));
    if !is_valid {
        escape(text, start, |last, it| it != b'%' && is_allowed(last, it));
    }
    !is_valid
}

/// The same for a segment. If another segment `is_named` as the result, it is encoded again: beside
/// `%2Aa`, which keeps its name, `*a` becomes `%252Aa`.
#[inline]
pub fn escape_segment_name(text: &mut Vec<u8>, start: usize, is_named: impl Fn(&[u8]) -> bool) {
    if escape_name(text, start) {
        while is_named(&text[start..]) {
            escape(text, start, |_, byte| byte != b'%');
        }
    }
}

/// A path's name as it is written.
fn escaped(name: &str) -> Vec<u8> {
    let mut text = name.as_bytes().to_vec();
    escape_name(&mut text, 0);
    text
}

/// Percent-encodes the value of a tag, which may be any printable ASCII and spaces.
pub fn escape_value(text: &mut Vec<u8>, start: usize) {
    escape(text, start, |_, byte| (b' '..=b'~').contains(&byte));
}

/// Percent-encodes those bytes of `text[start..]` that are not allowed after the one before them.
pub fn escape(text: &mut Vec<u8>, start: usize, is_allowed: impl Fn(Option<u8>, u8) -> bool) {
    let mut last = None;
    for byte in text.split_off(start) {
        match is_allowed(last.replace(byte), byte) {
            true => text.push(byte),
            false => text.extend(format!("%{byte:02X}").bytes()),
        }
    }
}

/// What to write for an empty name: `_`, or as many of those as no segment, sample, contig or first field
/// of a path's name is called.
pub fn name_for_empty<'a>(
    labels: impl Iterator<Item = &'a Label>,
    is_segment: impl Fn(&[u8]) -> bool,
) -> String {
    let names = labels.flat_map(|label| match label {
        Label::Named(name, _) => [name, name],
        Label::Walk { sample, contig, .. } => [sample, contig],
    });
    let taken = FxHashSet::from_iter(names.filter_map(|name| name.split(['#', '[', ':']).next()));
    let mut name = String::from("_");
    // Asking for a segment may unpack all their names, so it is not done in vain.
    while taken.contains("") && (taken.contains(&*name) || is_segment(name.as_bytes())) {
        name.push('_');
    }
    name
}

/// Keeps the names of P lines apart from each other and from those of segments, as GFA demands.
#[derive(Default)]
pub struct PathNames {
    /// The names that the paths come with.
    wanted: FxHashSet<Vec<u8>>,
    taken: FxHashSet<Vec<u8>>,
}

impl PathNames {
    pub fn new<'a>(labels: impl Iterator<Item = &'a Label>) -> Self {
        let mut names = Self::default();
        for label in labels {
            if let Label::Named(name, _) = label {
                names.wanted.insert(escaped(name));
            }
        }
        names
    }

    /// Notes the written name of a segment, if a path could come to have it.
    #[inline]
    pub fn note_segment(&mut self, name: &[u8]) {
        if !self.wanted.is_empty() && (name.ends_with(b"]") || self.wanted.contains(name)) {
            self.taken.insert(name.to_vec());
        }
    }

    /// The label to write for the path of this `rank`. If its name is taken, it becomes the part
    /// of itself that is all of it, `name[0-length]`, and failing that `name.rank[0-length]`.
    pub fn distinct(&mut self, label: &Label, rank: usize, length: impl Fn() -> u64) -> Label {
        let mut new = label.clone();
        let (mut whole, start) = label.locus();
        while let Label::Named(name, _) = &new
            && ((new != *label && self.wanted.contains(&escaped(name)))
                || !self.taken.insert(escaped(name)))
        {
            new = Label::Named(format!("{whole}[{start}-{}]", start + length()), None);
            whole = format!("{whole}.{}", rank + 1);
            if new == *label {
                new = Label::Named(format!("{whole}[{start}-{}]", start + length()), None);
            }
        }
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_for_an_empty_one_is_no_segment_and_no_first_field() {
        let chosen = |names: &[&str]| {
            let labels = Vec::from_iter(names.iter().map(|&it| Label::Named(it.into(), None)));
            name_for_empty(labels.iter(), |name| name == b"___")
        };
        assert_eq!(chosen(&["", "_alt_1"]), "_");
        assert_eq!(chosen(&["", "_#1#c"]), "__");
        assert_eq!(chosen(&["", "_", "__[5-9]"]), "____");
    }
}
