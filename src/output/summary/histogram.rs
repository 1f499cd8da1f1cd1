//! Exact distributions, and the bins that they are shown in.

use rustc_hash::FxHashMap;

/// The most bins of equal width.
const EVEN_BINS: u64 = 80;
/// Ten nearly equal ratios from 100 to 1,000: the preferred numbers of ISO 3, rounded.
const DECADE: [u128; 10] = [100, 125, 160, 200, 250, 320, 400, 500, 630, 800];

/// How many of the values are in `from..=to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bin {
    pub from: u64,
    pub to: u64,
    pub size: u64,
}

/// How often each value came. Binning waits for the end, when the range is known.
#[derive(Clone, Default)]
pub struct Distribution(FxHashMap<u64, u64>);

impl Distribution {
    #[inline]
    pub fn add(&mut self, value: u64, times: u64) {
        *self.0.entry(value).or_default() += times;
    }

    pub fn merge(&mut self, other: &Self) {
        other
            .0
            .iter()
            .for_each(|(&value, &times)| self.add(value, times));
    }

    pub fn max(&self) -> Option<u64> {
        self.0.keys().copied().max()
    }

    /// The middle value, or the lower of two.
    pub fn median(&self) -> Option<u64> {
        let mut values: Vec<_> = self.0.iter().collect();
        values.sort_unstable();
        let (half, mut seen) = (self.0.values().sum::<u64>().div_ceil(2), 0);
        values.into_iter().find_map(|(&value, times)| {
            seen += times;
            (seen >= half).then_some(value)
        })
    }

    /// Bins of one round width that cover `least..=most`.
    pub fn even_bins(&self, least: u64, most: u64) -> Vec<Bin> {
        self.bins_of_width(round_up((most - least).div_ceil(EVEN_BINS)), least, most)
    }

    pub fn bins_of_width(&self, width: u64, least: u64, most: u64) -> Vec<Bin> {
        self.bins(
            (least / width..).map(|i| u128::from(i) * u128::from(width)),
            least,
            most,
        )
    }

    /// Bins that cover `least..=most`, ten to each power of ten.
    pub fn growing_bins(&self, least: u64, most: u64) -> Vec<Bin> {
        let decade = |power| DECADE.map(|edge| (edge * 10u128.pow(power) + 50) / 100);
        self.bins((0..).flat_map(decade), least, most)
    }

    /// Cuts `least..=most` at `edges`, which never fall and have no end.
    fn bins(&self, edges: impl Iterator<Item = u128>, least: u64, most: u64) -> Vec<Bin> {
        let (mut bins, mut from) = (Vec::new(), least);
        for edge in edges {
            if edge > u128::from(from) {
                let to = (edge - 1).min(most.into()) as u64;
                bins.push(Bin { from, to, size: 0 });
                if to == most {
                    break;
                }
                from = to + 1;
            }
        }
        for (&value, times) in &self.0 {
            let bin = bins.partition_point(|bin| bin.to < value);
            bins[bin].size += times;
        }
        bins
    }
}

/// The least of 1, 2, 5, 10, 20 and so on that is not below `value`.
pub fn round_up(value: u64) -> u64 {
    let mut round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    round.find(|&round| round >= value).unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_tile_the_range_and_hold_every_value() {
        for (least, most) in [(1, 1), (19, 150), (19, 20_000), (0, 100), (0, u64::MAX)] {
            let mut values = Distribution::default();
            values.add(least, 2);
            values.add(most, 1);
            assert_eq!((values.median(), values.max()), (Some(least), Some(most)));
            for bins in [
                values.even_bins(least, most),
                values.growing_bins(least, most),
            ] {
                assert_eq!((bins[0].from, bins[bins.len() - 1].to), (least, most));
                assert!(bins.windows(2).all(|pair| pair[0].to + 1 == pair[1].from));
                assert_eq!(bins.iter().map(|bin| bin.size).sum::<u64>(), 3);
                assert!(bins.len() < 200);
            }
        }
    }
}
