//! Moves statements to where they keep the fewest values alive, so that fewer leave the registers.
//!
//! A statement moves only if that gains something. So most stay in their step of the algorithm, and a
//! change to one step does not reorder the others.

use super::program::{Atom, Operand, Operation, Program};

/// Each pass goes backward and then forward. More gain nothing.
const PASSES: usize = 2;
/// A move must free more than this, in registers times statements. Smaller ones only stir the order.
const LEAST_GAIN: f64 = 6.5;
/// A value with more readers than this counts as always alive. That bounds the work.
const MOST_READERS: usize = 64;
/// How near to another statement a moved one lands, where statements start one apart.
const BESIDE: f64 = 1e-3;

/// Whoever reads a value.
#[derive(Clone, Copy, PartialEq)]
enum Reader {
    Statement(usize),
    /// A store follows the last statement that it needs.
    Store(usize),
}

struct Schedule {
    /// The statement that computes each value. A sine's computes the cosine too.
    makers: Vec<usize>,
    /// The registers that each value takes, counting lanes as NEON's two.
    weights: Vec<f64>,
    readers: Vec<Vec<Reader>>,
    /// The values that each statement reads, and those that each store does.
    operands: Vec<Vec<usize>>,
    stores: Vec<Vec<usize>>,
    /// Of each statement in the order.
    places: Vec<f64>,
}

impl Program {
    /// The same statements, in an order that needs fewer registers.
    pub fn scheduled(mut self) -> Self {
        let mut schedule = Schedule::new(&self);
        let mut order: Vec<usize> = (0..self.statements.len()).collect();
        for backward in [true, false].repeat(PASSES) {
            for step in 0..order.len() {
                schedule.settle(order[if backward { order.len() - 1 - step } else { step }]);
            }
            order.sort_by(|&a, &b| schedule.made(a).total_cmp(&schedule.made(b)));
            order.iter().enumerate().for_each(|(place, &at)| schedule.places[at] = place as f64);
        }

        let reads = self.statements.iter_mut().flat_map(|it| it.operation.operands_mut());
        for operand in reads.chain(self.outputs.iter_mut().flatten()) {
            if let Atom::Result(of) | Atom::Lane(of, _) = &mut operand.atom {
                *of = schedule.places[*of] as usize;
            }
        }
        self.statements = order.iter().map(|&at| self.statements[at].clone()).collect();
        self
    }
}

impl Schedule {
    fn new(program: &Program) -> Self {
        let sources = |operands: &[Operand]| {
            let mut sources: Vec<usize> = operands.iter().filter_map(Operand::source).collect();
            sources.sort_unstable();
            sources.dedup();
            sources
        };
        let statements = program.statements.iter();
        let cosines = statements.clone().map(|it| matches!(it.operation, Operation::Cos(_)));
        let mut it = Self {
            makers: cosines.enumerate().map(|(at, cosine)| at - usize::from(cosine)).collect(),
            weights: statements.clone().map(|it| if it.wide { 2.0 } else { 1.0 }).collect(),
            readers: vec![Vec::new(); statements.len()],
            places: (0..statements.len()).map(|at| at as f64).collect(),
            operands: statements.map(|it| sources(&it.operation.operands())).collect(),
            stores: program.chunks().map(|chunk| sources(chunk.values)).collect(),
        };
        for (at, operands) in it.operands.iter().enumerate().filter(|&(at, _)| it.makers[at] == at)
        {
            operands.iter().for_each(|&value| it.readers[value].push(Reader::Statement(at)));
        }
        for (at, operands) in it.stores.iter().enumerate() {
            operands.iter().for_each(|&value| it.readers[value].push(Reader::Store(at)));
        }
        it
    }

    /// Where `value` is computed.
    fn made(&self, value: usize) -> f64 {
        self.places[self.makers[value]]
    }

    /// Where `value` is last needed, were it not for the statement `without`.
    fn end(&self, value: usize, without: usize) -> f64 {
        let made =
            |&value: &usize| if self.makers[value] == without { -1.0 } else { self.made(value) };
        let place = |reader: &Reader| match *reader {
            Reader::Statement(at) => made(&at),
            Reader::Store(at) => self.stores[at].iter().map(made).fold(-1.0, f64::max),
        };
        self.readers[value].iter().map(place).fold(made(&value), f64::max)
    }

    /// Moves one statement, between its last operand and its first reader.
    fn settle(&mut self, at: usize) {
        let results = (at..self.makers.len()).take_while(|&value| self.makers[value] == at);
        let earliest = self.operands[at].iter().map(|&it| self.made(it)).fold(-1.0, f64::max);
        let (mut latest, mut kept) = (self.places.len() as f64, self.operands[at].clone());
        for reader in results.clone().flat_map(|value| &self.readers[value]) {
            match *reader {
                Reader::Statement(reader) => latest = latest.min(self.places[reader]),
                Reader::Store(store) => kept.extend(&self.stores[store]),
            }
        }
        kept.sort_unstable();
        kept.dedup();
        kept.retain(|&value| self.makers[value] != at && self.readers[value].len() <= MOST_READERS);

        // Later, its results live for less time, but the values that wait for it live longer.
        let life = |value: usize| (self.weights[value], self.end(value, at));
        let results: Vec<(f64, f64)> = results.map(life).collect();
        let kept: Vec<(f64, f64)> = kept.into_iter().take(MOST_READERS).map(life).collect();
        let cost = |place: f64| {
            let own = results.iter().map(|&(weight, end)| weight * (end - place).max(0.0));
            let others = kept.iter().map(|&(weight, end)| weight * (place - end).max(0.0));
            own.chain(others).sum::<f64>()
        };
        let now = self.places[at];
        let ends = results.iter().chain(&kept).map(|&(_, end)| end + BESIDE);
        let choices = ends.chain([earliest + BESIDE, latest - BESIDE]);
        let choices = choices.filter(|&place| earliest < place && place < latest).chain([now]);
        let least = choices.clone().map(cost).fold(f64::INFINITY, f64::min);
        let good = choices.filter(|&place| cost(place) < least + LEAST_GAIN);
        let nearest = good.min_by(|a, b| (a - now).abs().total_cmp(&(b - now).abs()));
        self.places[at] = nearest.unwrap_or(now);
    }
}
