//! The times from publishing a state to reading its answer.

use std::collections::BTreeMap;
use std::time::Duration;

/// How many took each whole number of microseconds.
#[derive(Default)]
pub struct RoundTrips(BTreeMap<u128, u64>);

impl RoundTrips {
    pub fn add(&mut self, time: Duration) {
        *self.0.entry(time.as_micros()).or_default() += 1;
    }

    /// The figures in words, if there are any.
    pub fn summary(&self) -> Option<String> {
        let count: u64 = self.0.values().sum();
        let quantile = |thousandths: u64| {
            let mut seen = 0;
            let (microseconds, _) = self.0.iter().find(|&(_, number)| {
                seen += number;
                1000 * seen >= thousandths * count
            })?;
            Some(*microseconds as f64 / 1e3)
        };
        let [median, tail, longest] = [quantile(500)?, quantile(999)?, quantile(1000)?];
        Some(format!(
            "{count} round trips: median {median:.3} ms, 99.9th percentile {tail:.3} ms, \
             longest {longest:.3} ms"
        ))
    }
}

#[test]
fn quantiles_are_by_nearest_rank() {
    let mut trips = RoundTrips::default();
    assert_eq!(trips.summary(), None);
    (1..=2000).for_each(|time| trips.add(Duration::from_micros(time)));
    let figures = "2000 round trips: median 1.000 ms, 99.9th percentile 1.998 ms, longest 2.000 ms";
    assert_eq!(trips.summary().unwrap(), figures);
}
