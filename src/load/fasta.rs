//! FASTA as a graph: one segment per record, and no links.

use super::builder::Builder;
use super::census::Census;
use super::fields::Fields;
use super::header_links::HeaderLinks;
use super::name_table::NameTable;
use crate::fault::{Parsed, Quoted, Warnings, refuse};
use crate::graph::paths::Origin;
use crate::graph::{Graph, GraphSize};
use crate::io::Input;
use crate::memory::Grow;

/// Reads a FASTA file. Each record is tagged as a reference sequence of its own name.
pub fn read(input: Input, size: &mut GraphSize) -> Parsed<(Graph, Warnings)> {
    let file = input.name.clone();
    let mut parser = FastaParser {
        fields: Fields::new(input),
        builder: Builder::default(),
        seen: NameTable::default(),
        record: None,
        links: HeaderLinks::default(),
    };
    if let Err(fault) = parser.lines() {
        let fault = parser.fields.locate(fault);
        if fault.is_shortage() {
            *size = Census::take(parser.fields, parser.builder, Census::fasta_line);
        }
        return Err(fault);
    }
    let (graph, mut warnings) = parser.builder.finish()?;
    parser.links.advise(&file, &graph, &mut warnings);
    Ok((graph, warnings))
}

struct FastaParser {
    fields: Fields,
    builder: Builder,
    seen: NameTable,
    /// The name of the current record.
    record: Option<Vec<u8>>,
    links: HeaderLinks,
}

impl FastaParser {
    fn lines(&mut self) -> Parsed {
        while let Some(first) = self.fields.next_line()? {
            match first {
                b'>' => self.header()?,
                b';' | b'#' => {}
                _ => self.sequence()?,
            }
        }
        self.end_record()
    }

    fn header(&mut self) -> Parsed {
        self.end_record()?;
        self.fields.until(|byte| byte == b'>')?;
        let mut name = Vec::new();
        while name.is_empty() && !self.fields.line_ended() {
            name.extend(self.fields.until(|byte| byte == b' ')?.0);
        }
        if name.is_empty() {
            refuse!("the record has no name");
        }
        let mut has_links = false;
        while !self.fields.line_ended() {
            for word in self.fields.chunk()?.0.split(|&byte| byte == b' ') {
                has_links |= self.links.note_word(&name, word);
            }
        }
        self.links
            .end_header(&name, has_links, &mut self.builder.warnings);
        self.record = Some(name);
        Ok(())
    }

    fn sequence(&mut self) -> Parsed {
        while !self.fields.line_ended() {
            let before = self.builder.open_len();
            self.builder.push_letters(self.fields.chunk()?.0)?;
            if self.builder.open_len() > before {
                self.fields.mark_progress();
                if before == 0 {
                    self.begin_segment()?;
                }
            }
        }
        Ok(())
    }

    /// A record becomes a segment with its first base.
    fn begin_segment(&mut self) -> Parsed {
        let Some(name) = &self.record else {
            refuse!("there is text before the first record");
        };
        let segment = self.builder.graph.segment_count();
        if self.seen.intern(name)? < segment {
            refuse!("the name {} is used twice", Quoted(name));
        }
        self.builder.name_segment(segment, name)?;
        self.builder.graph.paths.push_stable_name(name)?;
        let origin = Origin {
            segment: segment as u32,
            name: segment as u32,
            offset: 0,
            rank: 0,
        };
        self.builder.graph.paths.origins.try_push(origin)
    }

    fn end_record(&mut self) -> Parsed {
        if self.builder.open_len() > 0 {
            self.builder.end_segment()?;
        } else if let Some(name) = &self.record {
            self.builder
                .warnings
                .note("empty records, left out", Quoted(name));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::load::testing::{error, exported, load_text};

    #[test]
    fn records_become_tagged_segments() {
        let text = "\n;old comment\n> HLA-A*01:01 gene\r\nac gu\r\n\r\nRNa\n>empty\n>S0#1#X\tx\nT";
        let (graph, warnings) = load_text(text).unwrap();
        assert_eq!(
            exported(&graph),
            "H VN:Z:1.0\n\
             S HLA-A*01:01 ACGTNNA SN:Z:HLA-A*01:01 SO:i:0 SR:i:0\n\
             S S0#1#X T SN:Z:S0#1#X SO:i:0 SR:i:0\n"
        );
        assert_eq!(warnings, ["graph: empty records, left out: 1 (\"empty\")"]);
    }

    #[test]
    fn links_in_headers_get_a_warning() {
        for (header, format) in [
            ("EDGE_1_length_1_cov_3;", Some("FASTG")),
            ("a:b',c;", Some("FASTG")),
            ("0 LN:i:1 KC:i:3 L:-:12:+", Some("BCALM")),
            ("otu1;tax=d:Bacteria;", None),
            ("HLA-A*01:01 L:1", None),
        ] {
            let (_, warnings) = load_text(&format!(">{header}\nA\n")).unwrap();
            let lost = warnings.iter().find(|warning| warning.contains("lost"));
            assert_eq!(lost.map(|warning| &warning["graph: ".len()..][..5]), format);
        }
    }

    #[test]
    fn bad_records_are_refused_with_their_line() {
        for (text, message) in [
            (">a\nA\n>a\nC\n", "line 4: the name \"a\" is used twice"),
            (">a\nA\n>\nC\n", "line 3: the record has no name"),
            (">a\nAC\nA-C\n", "line 3: the sequence contains \"-\""),
            (">a>b\nA\n", "contains '>'"),
            (">a\n", "no segments"),
        ] {
            assert!(error(text).contains(message), "{}", error(text));
        }
    }
}
