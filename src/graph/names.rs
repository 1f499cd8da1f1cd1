//! The names of a graph's segments.

use crate::fault::Parsed;
use crate::io::decimal;
use crate::memory::{Grow, filled};

/// The segments' names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Names {
    /// Segment `i` is called `first + i`, in decimal without leading zeros.
    Numbered { first: u64 },
    /// Segment `i` is called `bytes[bounds[i]..bounds[i + 1]]`.
    Listed { bytes: Vec<u8>, bounds: Vec<u64> },
}

impl Names {
    /// Appends a segment's name to `out`.
    pub fn push_to(&self, segment: usize, out: &mut Vec<u8>) {
        match self {
            Self::Numbered { first } => {
                out.extend(
                    itoa::Buffer::new()
                        .format(first + segment as u64)
                        .as_bytes(),
                );
            }
            Self::Listed { bytes, bounds } => {
                out.extend(&bytes[bounds[segment] as usize..bounds[segment + 1] as usize]);
            }
        }
    }

    /// A segment's name, for a message.
    pub fn get(&self, segment: usize) -> String {
        let mut name = Vec::new();
        self.push_to(segment, &mut name);
        String::from_utf8_lossy(&name).into_owned()
    }

    /// Names the segment after the last. Names are listed from the first that breaks the count.
    #[inline]
    pub fn push(&mut self, segment: usize, name: &[u8]) -> Parsed {
        if let Self::Numbered { first } = self {
            match number(name) {
                Some(number) if segment == 0 || number == *first + segment as u64 => {
                    *first = number - segment as u64;
                }
                _ => *self = self.listed(segment)?,
            }
        }
        if let Self::Listed { bytes, bounds } = self {
            bytes.try_extend(name)?;
            bounds.try_push(bytes.len() as u64)?;
        }
        Ok(())
    }

    #[cold]
    fn listed(&self, count: usize) -> Parsed<Self> {
        let (mut bytes, mut bounds) = (Vec::new(), filled(0, count + 1)?);
        for segment in 0..count {
            bytes.make_room(u64::MAX.ilog10() as usize + 1)?;
            self.push_to(segment, &mut bytes);
            bounds[segment + 1] = bytes.len() as u64;
        }
        Ok(Self::Listed { bytes, bounds })
    }
}

/// The number that prints as `name`.
#[inline]
pub fn number(name: &[u8]) -> Option<u64> {
    decimal(name).filter(|_| name[0] != b'0' || name.len() == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_listed_only_if_they_do_not_count_up() {
        for (list, numbered) in [
            ("0 1 2", true),
            ("9 10", true),
            ("7 8 09", false),
            ("2 1", false),
        ] {
            let mut names = Names::Numbered { first: 1 };
            for (segment, name) in list.split(' ').enumerate() {
                names.push(segment, name.as_bytes()).unwrap();
            }
            assert_eq!(matches!(names, Names::Numbered { .. }), numbered);
            assert!(
                list.split(' ')
                    .enumerate()
                    .all(|(segment, name)| names.get(segment) == name)
            );
        }
    }
}
