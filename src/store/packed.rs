//! The paths' names and tags, as an index file keeps them. Seeding needs none, so they are
//! compressed.
//!
//! # Layout
//!
//! The section is:
//!
//! | Bytes | Content |
//! |---|---|
//! | any | one zstd frame with a checksum, which holds the *payload* |
//! | any | as few zeros as make the frame and them at least 1/256 of the payload, rounded up |
//! | 8 | the length of the payload, little-endian |
//!
//! The zeros are rarely there. They let a reader bound its memory by the section's size.
//!
//! In a payload, a *number* is a LEB128 varint, and a *string* is a number of bytes followed by
//! that much UTF-8. The payload is:
//!
//! 1. A string: the reference samples, with a space between them.
//! 2. The number of stable names (rGFA's `SN`), and each as a string.
//! 3. The number of segments with rGFA tags, and for each in ascending order:
//!    - a number: how many segments lie between it and the one before, or before the first;
//!    - a number: the rank of its stable name, from 0;
//!    - a number: `SO`, less that of the one before (0 for the first), modulo 2^64;
//!    - a number: `SR`.
//! 4. The number of paths, and for each:
//!    - for a P line, the number 0 and its name as a string;
//!    - for a P line whose name is not read by vg's brackets alone, the number 2,
//!      its name as a string, and as numbers the bytes of it that name the whole sequence and the
//!      path's start in that;
//!    - for a W line, the number 1, the sample as a string, the haplotype as a number, the
//!      sequence name as a string, and the start and the end, each as a number that is 0 for `*`
//!      and otherwise 1 more than the value.
//! 5. The implied paths in the same way. The steps of both kinds are in the GBWT.

use std::io::{self, Read, Write};

use crate::graph::label::Subrange;
use crate::graph::limits::MAX_OFFSET;
use crate::graph::paths::{Label, Origin, Path, Paths};
use crate::graph::walks::Walks;
use crate::varint;

const ZSTD_LEVEL: i32 = 3;
const MAX_RATIO: u64 = 256;

/// Writes all of `paths` but their steps.
pub fn encode_paths(paths: &Paths, out: impl Write) -> io::Result<()> {
    let mut section = Section::new(out)?;
    section.string(&paths.reference_samples)?;

    section.number(paths.stable_names.len() as u64)?;
    for name in &paths.stable_names {
        section.string(name)?;
    }

    section.number(paths.origins.len() as u64)?;
    let (mut next_segment, mut last_offset) = (0, 0);
    for origin in &paths.origins {
        section.number((origin.segment - next_segment).into())?;
        section.number(origin.name.into())?;
        section.number(origin.offset.wrapping_sub(last_offset))?;
        section.number(origin.rank.into())?;
        (next_segment, last_offset) = (origin.segment + 1, origin.offset);
    }

    for list in [&paths.list, &paths.implied] {
        section.number(list.len() as u64)?;
        list.iter()
            .try_for_each(|path| section.label(&path.label))?;
    }
    section.finish()
}

/// The paths of a graph with this many segments, or `None` if `bytes` are damaged. Their steps are
/// `walks`.
pub fn decode_paths(bytes: &[u8], segments: usize, walks: Box<dyn Walks>) -> Option<Paths> {
    let payload = unpack(bytes)?;
    let (mut rest, mut count) = (&payload[..], 0);
    let mut paths = take_tags(&mut rest, segments)?;
    for list in [&mut paths.list, &mut paths.implied] {
        *list = take_list(&mut rest, |rest| {
            let (label, number) = (take_label(rest)?, count);
            count += 1;
            Some(Path { label, number })
        })?;
    }
    (rest.is_empty() && walks.paths() == count).then_some(Paths { walks, ..paths })
}

/// Takes the first three parts of a payload, which say all but what paths there are.
pub(super) fn take_tags(bytes: &mut &[u8], segments: usize) -> Option<Paths> {
    let mut paths = Paths {
        reference_samples: take_string(bytes)?,
        stable_names: take_list(bytes, take_string)?,
        ..Paths::default()
    };
    let (mut next_segment, mut offset) = (0u32, 0u64);
    paths.origins = take_list(bytes, |rest| {
        let segment = next_segment.checked_add(take_u32(rest)?)?;
        let name = take_u32(rest)?;
        (next_segment, offset) = (
            segment.checked_add(1)?,
            offset.wrapping_add(varint::take(rest)?),
        );
        let is_valid = (segment as usize) < segments
            && (name as usize) < paths.stable_names.len()
            && offset <= MAX_STORED_OFFSET;
        is_valid.then_some(Origin {
            segment,
            name,
            offset,
            rank: take_u32(rest)?,
        })
    })?;
    Some(paths)
}

/// The part of a split path starts up to a path's length later than the input may say.
const MAX_STORED_OFFSET: u64 = 2 * MAX_OFFSET;

pub(super) fn take_label(bytes: &mut &[u8]) -> Option<Label> {
    let take_offset = |bytes: &mut &[u8]| {
        varint::take(bytes)
            .filter(|&code| code <= MAX_STORED_OFFSET)
            .map(|code| code.checked_sub(1))
    };
    match varint::take(bytes)? {
        0 => Some(Label::Named(take_string(bytes)?, None)),
        2 => {
            let (name, stem) = (take_string(bytes)?, take_u32(bytes)? as usize);
            let start = varint::take(bytes).filter(|&start| start <= MAX_OFFSET)?;
            (name.is_char_boundary(stem))
                .then_some(Label::Named(name, Some(Subrange { stem, start })))
        }
        1 => Some(Label::Walk {
            sample: take_string(bytes)?,
            haplotype: varint::take(bytes)?,
            contig: take_string(bytes)?,
            start: take_offset(bytes)?,
            end: take_offset(bytes)?,
        }),
        _ => None,
    }
}

pub(super) fn take_u32(bytes: &mut &[u8]) -> Option<u32> {
    varint::take(bytes)?.try_into().ok()
}

fn take_string(bytes: &mut &[u8]) -> Option<String> {
    let len = varint::take(bytes)?.try_into().ok()?;
    Some(str::from_utf8(bytes.split_off(..len)?).ok()?.to_owned())
}

/// Takes a number, and that many items of at least a byte each.
pub(super) fn take_list<T>(
    bytes: &mut &[u8],
    mut item: impl FnMut(&mut &[u8]) -> Option<T>,
) -> Option<Vec<T>> {
    let count = varint::take(bytes).filter(|&count| count <= bytes.len() as u64)?;
    let mut list = Vec::new();
    list.try_reserve_exact(count as usize).ok()?;
    for _ in 0..count {
        list.push(item(bytes)?);
    }
    Some(list)
}

/// A section's payload.
pub(super) fn unpack(section: &[u8]) -> Option<Vec<u8>> {
    let (frame, &len) = section.split_last_chunk()?;
    let len = u64::from_le_bytes(len);
    if len.div_ceil(MAX_RATIO) > frame.len() as u64 {
        return None;
    }
    let mut payload = Vec::new();
    payload.try_reserve_exact(len.try_into().ok()?).ok()?;
    let decoder = zstd::Decoder::with_buffer(frame).ok()?.single_frame();
    decoder.take(len + 1).read_to_end(&mut payload).ok()?;
    (payload.len() as u64 == len).then_some(payload)
}

/// Compresses a payload as it is written.
struct Section<W: Write> {
    encoder: zstd::Encoder<'static, Counted<W>>,
    /// The end of the payload, not yet compressed.
    pending: Vec<u8>,
    /// The length of the rest.
    len: u64,
}

impl<W: Write> Section<W> {
    fn new(out: W) -> io::Result<Self> {
        let mut encoder = zstd::Encoder::new(Counted { out, len: 0 }, ZSTD_LEVEL)?;
        encoder.include_checksum(true)?;
        Ok(Self {
            encoder,
            pending: Vec::new(),
            len: 0,
        })
    }

    fn number(&mut self, value: u64) -> io::Result<()> {
        varint::push(&mut self.pending, value);
        if self.pending.len() >= 1 << 16 {
            self.compress_pending()?;
        }
        Ok(())
    }

    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.compress_pending()?;
        self.len += bytes.len() as u64;
        self.encoder.write_all(bytes)
    }

    fn string(&mut self, string: &str) -> io::Result<()> {
        self.number(string.len() as u64)?;
        self.bytes(string.as_bytes())
    }

    fn label(&mut self, label: &Label) -> io::Result<()> {
        match label {
            Label::Named(name, Some(subrange)) => {
                self.number(2)?;
                self.string(name)?;
                self.number(subrange.stem as u64)?;
                self.number(subrange.start)
            }
            Label::Named(name, None) => {
                self.number(0)?;
                self.string(name)
            }
            Label::Walk {
                sample,
                haplotype,
                contig,
                start,
                end,
            } => {
                self.number(1)?;
                self.string(sample)?;
                self.number(*haplotype)?;
                self.string(contig)?;
                self.number(start.map_or(0, |start| start + 1))?;
                self.number(end.map_or(0, |end| end + 1))
            }
        }
    }

    fn compress_pending(&mut self) -> io::Result<()> {
        self.len += self.pending.len() as u64;
        self.encoder.write_all(&self.pending)?;
        self.pending.clear();
        Ok(())
    }

    fn finish(mut self) -> io::Result<()> {
        self.compress_pending()?;
        let Counted {
            mut out,
            len: frame_len,
        } = self.encoder.finish()?;
        let zeros = self.len.div_ceil(MAX_RATIO).saturating_sub(frame_len);
        io::copy(&mut io::repeat(0).take(zeros), &mut out)?;
        out.write_all(&self.len.to_le_bytes())
    }
}

/// Counts the bytes written.
struct Counted<W> {
    out: W,
    len: u64,
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out
            .write(bytes)
            .inspect(|&count| self.len += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::load::testing::{exported, gfa, random_gfa};

    fn encode(graph: &Graph) -> Vec<u8> {
        let mut section = Vec::new();
        encode_paths(&graph.paths, &mut section).unwrap();
        section
    }

    fn pack(payload: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut section = Section::new(&mut bytes).unwrap();
        section.bytes(payload).unwrap();
        section.finish().unwrap();
        bytes
    }

    #[test]
    fn the_payload_is_as_documented() {
        let paths = encode(&gfa(
            "H RS:Z:r\nS 1 A\nS 2 C SN:Z:n SO:i:300 SR:i:2\nL 1 + 2 - *\nL 2 + 2 + *\n\
             P p 2+,1- *\nW r 1 c 5 * >1\n",
        ));
        let expected: [&[u8]; 6] = [
            b"\x01r",
            b"\x01\x01n",
            b"\x01\x01\x00\xac\x02\x02",
            b"\x02\x00\x01p",
            b"\x01\x01r\x01\x01c\x06\x00",
            b"\x00",
        ];
        assert_eq!(unpack(&paths).unwrap(), expected.concat());
    }

    #[test]
    fn graphs_come_back_unchanged() {
        for seed in 0..100 {
            let mut graph = gfa(&random_gfa(&mut fastrand::Rng::with_seed(seed)));
            let (text, paths) = (exported(&graph), encode(&graph));
            let walks = std::mem::take(&mut graph.paths.walks);
            graph.paths = decode_paths(&paths, graph.segment_count(), walks).unwrap();
            assert_eq!(exported(&graph), text);
        }
    }

    #[test]
    fn a_payload_is_never_far_larger_than_its_section() {
        let payload = vec![7; 1 << 20];
        let mut section = pack(&payload);
        assert_eq!(section.len(), (1 << 12) + 8);
        assert_eq!(unpack(&section), Some(payload));
        section.remove(1 << 11);
        assert_eq!(unpack(&section), None);
    }

    #[test]
    fn damage_is_refused_or_gives_a_usable_graph() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut graph = gfa(&random_gfa(&mut rng));
            let (segments, paths) = (graph.segment_count(), encode(&graph));
            assert!(unpack(&paths[..rng.usize(..paths.len())]).is_none());

            let mut payload = unpack(&paths).unwrap();
            let at = rng.usize(..payload.len());
            payload[at] ^= 1 << rng.u8(..8);
            let paths = pack(&payload);
            let walks = std::mem::take(&mut graph.paths.walks);
            graph.paths = decode_paths(&paths, segments, walks).unwrap_or_default();
            assert!(exported(&graph).starts_with('H'));
        }
    }
}
