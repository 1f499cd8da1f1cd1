//! PanSN names, which say whose sequence a path is: `sample#haplotype#contig`.

/// The two halves of a PanSN name.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct PanSn<'a> {
    /// `sample#haplotype`.
    pub haplotype: String,
    pub contig: &'a str,
}

impl<'a> PanSn<'a> {
    /// Reads `sample#haplotype#contig`, or `sample#contig`, which is of haplotype 0. The haplotype
    /// may be a word, as in `cow#hap1#6`. A fourth field is vg's number of a fragment, and stays
    /// with the contig unless it is 0.
    pub fn parse(name: &'a str) -> Option<Self> {
        let (sample, rest) = name.split_once('#')?;
        let (haplotype, contig) = rest.split_once('#').unwrap_or(("0", rest));
        if sample.is_empty() || rest.is_empty() || haplotype.is_empty() {
            return None;
        }
        let haplotype = match haplotype
            .parse()
            .ok()
            .filter(|_| !haplotype.starts_with('+'))
        {
            Some(number) => format!("{sample}#{}", haplotype_number(number)),
            None => format!("{sample}#{haplotype}"),
        };
        let contig = contig.strip_suffix("#0").unwrap_or(contig);
        Some(Self { haplotype, contig })
    }
}

/// A haplotype's number. vg and GBZ have the greatest number of their type for none.
pub fn haplotype_number(number: u64) -> u64 {
    if number == u64::from(u32::MAX) || number == u64::MAX {
        0
    } else {
        number
    }
}
