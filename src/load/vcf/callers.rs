//! The callers that put a structural variant one base from where VCF has it.
//!
//! In VCF, POS is the *padding base* before the event, and END is the event's last base. Sniffles
//! 1.0.12 to 2.2 and dysgu from 1.3 write the event's first base, and the one after its last. For
//! the deletion of `CG` from `AACGTT`, that is `POS=3` and `END=5` in place of `POS=2` and `END=4`.
//! Nothing but the caller's name tells the two apart.

use super::record::VcfRecord;
use crate::io::decimal;

/// What a file's header says of its callers.
#[derive(Clone, Copy, Default)]
pub struct Callers {
    has_early_sniffles_2: bool,
}

impl Callers {
    pub fn note_header_line(&mut self, line: &[u8]) {
        if let Some(version) = line.strip_prefix(b"##source=Sniffles2_") {
            self.has_early_sniffles_2 |= release(version).is_some_and(|it| it < [2, 3]);
        }
    }

    /// Whether POS is the first base of the record's event. A merged file has the header lines of
    /// all its sources, so the record itself must name its caller too.
    pub fn omits_padding(self, record: &VcfRecord) -> bool {
        let Some(method) = record.field("SVMETHOD") else {
            return self.has_early_sniffles_2 && record.id.starts_with(b"Sniffles2.");
        };
        let dysgu = method.strip_prefix(b"DYSGUv").and_then(release);
        method.starts_with(b"Snifflesv1.0.12") || dysgu.is_some_and(|it| it >= [1, 3])
    }
}

/// The first two numbers of a version.
fn release(version: &[u8]) -> Option<[u64; 2]> {
    let mut numbers = version.split(|byte| !byte.is_ascii_digit()).map(decimal);
    Some([numbers.next()??, numbers.next()??])
}
