//! How many operations of each kind a function takes.

use std::fmt;

use crate::symbolic::{Operation, Program};

const KINDS: [&str; 7] = ["fma", "mul", "add", "div", "sincos", "atan2", "lane sum"];

/// Operations on whole sets of lanes and on scalars. Moves and changes of sign are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    wide: [usize; KINDS.len()],
    scalar: [usize; KINDS.len()],
}

impl Counts {
    pub fn of(program: &Program) -> Self {
        let mut counts = Self::default();
        for statement in &program.statements {
            let wide = statement.wide || matches!(statement.operation, Operation::SumLanes(..));
            let [fma, mul, add, div, sincos, atan2, lane_sum] =
                if wide { &mut counts.wide } else { &mut counts.scalar };
            match &statement.operation {
                Operation::Sum(terms) => {
                    let products = terms[1..].iter().filter(|term| term.factor.is_some()).count();
                    *mul += usize::from(terms[0].factor.is_some());
                    *fma += products;
                    *add += terms.len() - 1 - products;
                }
                Operation::Inverse { .. } => *div += 1,
                Operation::Sin(_) => *sincos += 1,
                Operation::Atan2(..) => *atan2 += 1,
                Operation::SumLanes(..) => *lane_sum += 1,
                Operation::Cos(_) | Operation::Splat(_) | Operation::Pack(_) => {}
            }
        }
        counts
    }

    pub fn total(&self) -> usize {
        self.wide.iter().chain(&self.scalar).sum()
    }

    /// The total, with a fused multiply-add and a sincos as two operations each.
    #[cfg(test)]
    pub fn unfused(&self) -> usize {
        let total = |counts: &[usize]| counts.iter().sum::<usize>() + counts[0] + counts[4];
        total(&self.wide) + total(&self.scalar)
    }
}

impl std::ops::Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            wide: std::array::from_fn(|kind| self.wide[kind] + other.wide[kind]),
            scalar: std::array::from_fn(|kind| self.scalar[kind] + other.scalar[kind]),
        }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |(counts, what): (&[usize], &str)| {
            let kinds = counts.iter().zip(KINDS).filter(|(count, _)| **count > 0);
            let kinds: Vec<String> = kinds.map(|(count, kind)| format!("{count} {kind}")).collect();
            let total: usize = counts.iter().sum();
            (total > 0).then(|| format!("{total} {what} ({})", kinds.join(", ")))
        };
        let parts = [(&self.wide[..], "in lanes"), (&self.scalar[..], "scalar")];
        let parts: Vec<String> = parts.into_iter().filter_map(part).collect();
        formatter.pad(&if parts.is_empty() { "none".to_owned() } else { parts.join(", ") })
    }
}
