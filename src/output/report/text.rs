//! Names and numbers as the page shows them.

use std::fmt::{self, Display, Formatter, Write};

/// A number in full, such as 12,500.
pub use indicatif::HumanCount as Grouped;

/// Text from the input, which must not be taken for markup.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ if letter.is_control() => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(letter),
        })
    }
}

/// A round number on an axis, such as 12.5k.
pub struct Brief(pub u64);

impl Display for Brief {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let power = (self.0.max(1).ilog10() / 3).min(4);
        let unit = ["", "k", "M", "G", "T"][power as usize];
        write!(f, "{}{unit}", self.0 as f64 / 1000f64.powi(power as i32))
    }
}

/// A part of a whole, in percent. Only none is 0% and only all is 100%.
pub struct Percent(pub u64, pub u64);

impl Display for Percent {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Self(0, _) => f.write_str("0%"),
            Self(part, whole) if part >= whole => f.write_str("100%"),
            Self(part, whole) => match 100.0 * part as f64 / whole as f64 {
                ..0.1 => f.write_str("under 0.1%"),
                percent => write!(f, "{:.1}%", percent.min(99.9)),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        let grouped = [0, 999, 1_002_030].map(|value| Grouped(value).to_string());
        assert_eq!(grouped, ["0", "999", "1,002,030"]);
        let brief = [0, 500, 12_500, 2_000_000].map(|value| Brief(value).to_string());
        assert_eq!(brief, ["0", "500", "12.5k", "2M"]);
        let shares = [0, 1, 2_500, 9_999, 10_000].map(|part| Percent(part, 10_000).to_string());
        assert_eq!(shares, ["0%", "under 0.1%", "25.0%", "99.9%", "100%"]);
    }
}
