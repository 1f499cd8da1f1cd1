//! The rule for the order, and what a user should hear before the long work starts.

use super::size::Forecaster;
use crate::Result;
use crate::build::Job;
use crate::build::layout::Layout;
use crate::graph::Graph;

/// An index of up to this many bytes keeps its order.
const LARGE: u64 = 1_000_000_000;
/// The order is lowered no further than this.
const LEAST_ORDER: u64 = 32;
/// An order is worth a warning if its index is this many times as large as the rule's.
const NEEDLESS: u64 = 2;
/// The temporary files at their peak, as a multiple of the index: its nodes and then its sections.
const DISK_PER_INDEX: u64 = 2;

/// An order, and the size of its index without haplotypes.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Forecast {
    order: u64,
    bytes: u64,
}

/// The order at which to index `graph`, whose `layout` has nothing thinned, in one of `shards`.
pub fn choose_order(job: &Job, graph: &Graph, layout: &Layout, shards: usize) -> Result<u64> {
    let step = job.progress.step("forecasting the size");
    let forecaster = Forecaster::new(job, graph, layout)?;
    let forecast = |order| {
        forecaster
            .bytes(order)
            .map(|bytes| Forecast { order, bytes })
    };
    let given = forecast(job.order)?;
    let lowered = lower(given, forecast)?;
    drop(step);

    let chosen = if job.options.lower_order {
        lowered
    } else {
        given
    };
    let [from, to] = [given, lowered].map(|forecast| megabytes(forecast.bytes));
    job.progress.note(&format!(
        "forecast: about {} at order {}, without haplotypes",
        megabytes(chosen.bytes),
        chosen.order
    ));
    if chosen != given {
        (job.progress.warn)(&format!(
            "the order is lowered from {0} to {1}, for an index of about {to} in place of {from}; \
             to keep it, give `order` {0} without `lower_order`",
            given.order, lowered.order
        ));
    } else if given.bytes > NEEDLESS * lowered.bytes {
        (job.progress.warn)(&format!(
            "at order {} the index will take about {from}; with `order` {} it would take about \
             {to}, and give the same seeds outside thinned regions",
            given.order, lowered.order
        ));
    }
    // Every shard writes out the whole text, but only its share of the rest.
    let share = DISK_PER_INDEX * chosen.bytes / shards as u64;
    check_disk(job, share.max(layout.stored_bytes()))?;
    Ok(chosen.order)
}

/// Warns unless the temporary directory has room for `needed` bytes. It is no error, since the
/// forecast may be too high, and room may be made in time.
fn check_disk(job: &Job, needed: u64) -> Result<()> {
    let disk = rustix::fs::fstatvfs(job.scratch.file()?).ok();
    // A file system that keeps no count says that it has no blocks at all.
    let disk = disk.filter(|disk| disk.f_blocks > 0);
    let free = disk.map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize));
    if free < needed {
        (job.progress.warn)(&format!(
            "this build needs about {} for temporary files, but their disk has {} free; choose \
             another directory with `temp_dir`",
            megabytes(needed),
            megabytes(free)
        ));
    }
    Ok(())
}

/// If the `given` index is large, the highest of its order and the halves of that whose index is at
/// most 1.5 times that of the least order.
fn lower(given: Forecast, forecast: impl Fn(u64) -> Result<Forecast>) -> Result<Forecast> {
    if given.bytes <= LARGE || given.order <= LEAST_ORDER {
        return Ok(given);
    }
    let (least, mut next) = (forecast(LEAST_ORDER)?, given);
    while next.bytes > least.bytes + least.bytes / 2 {
        next = if next.order / 2 > LEAST_ORDER {
            forecast(next.order / 2)?
        } else {
            least
        };
    }
    Ok(next)
}

fn megabytes(bytes: u64) -> String {
    format!("{} MB", bytes.div_ceil(1_000_000))
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::BuildOptions;
    use crate::progress::Progress;
    use crate::testing::SILENT;

    #[test]
    fn a_disk_that_is_too_small_is_warned_of() {
        let (options, warnings) = (BuildOptions::default(), Mutex::new(String::new()));
        let warn = &|warning: &str| warnings.lock().unwrap().push_str(warning);
        let job = Job::new(&options, Progress { warn, ..SILENT }).unwrap();
        check_disk(&job, 1).unwrap();
        assert_eq!(*warnings.lock().unwrap(), "");
        check_disk(&job, u64::MAX).unwrap();
        assert!(warnings.lock().unwrap().contains("`temp_dir`"));
    }

    /// The order that is chosen from the first of `sizes`, which are in megabytes.
    fn choice(sizes: &[(u64, u64)]) -> u64 {
        let forecast = |order| {
            let size = sizes.iter().find(|size| size.0 == order);
            let bytes = size.expect("no other order is tried").1 * 1_000_000;
            Ok(Forecast { order, bytes })
        };
        lower(forecast(sizes[0].0).unwrap(), forecast)
            .unwrap()
            .order
    }

    #[test]
    fn a_large_index_gets_the_highest_order_within_half_again_of_the_least() {
        assert_eq!(choice(&[(256, 1000)]), 256);
        assert_eq!(choice(&[(256, 1500), (32, 1000)]), 256);
        assert_eq!(choice(&[(256, 1501), (128, 1500), (32, 1000)]), 128);
        assert_eq!(choice(&[(256, 1594), (128, 525), (64, 193), (32, 98)]), 32);
        assert_eq!(choice(&[(64, 4000), (32, 1000)]), 32);
        assert_eq!(
            choice(&[(200, 9000), (100, 3000), (50, 1200), (32, 1000)]),
            50
        );
        assert_eq!(choice(&[(48, 9000), (32, 1000)]), 32);
        assert_eq!(choice(&[(24, 9000)]), 24);
    }
}
