//! A scalar program as a tape of instructions on numbered slots, to be run with no compiler.
//!
//! All arithmetic is one instruction, a signed multiply-add. So the loop that runs a tape has next
//! to no branches, and the processor overlaps many instructions.

use std::collections::HashMap;

use super::graph::Input;
use super::program::{Atom, Operand, Operation, Program};

/// What an instruction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `to = c ± a * b`
    MultiplyAdd,
    /// `to = sin a`, and the next slot's is `cos a`
    SinCos,
    /// `to = 1 / a`, or zero where `|a| ≤ b`
    Inverse,
    /// `to = atan2(a, b)`
    Atan2,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub to: u32,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    /// The sign bit of a product that is subtracted.
    pub sign: u64,
}

/// Slots hold the constants, then the arguments, then the results.
///
/// Invariant: every slot named is below `slots`, and is written before it is read.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    pub(super) constants: Vec<f64>,
    /// The length of each argument.
    pub(super) arguments: Vec<usize>,
    /// Instructions of one kind at a time. None of the `SinCos` in a run reads another's result.
    pub(super) runs: Vec<(Kind, Vec<Instruction>)>,
    /// The slot of each number of each output, one output after another.
    pub(super) outputs: Vec<u32>,
    pub(super) slots: usize,
}

/// A number, before it has a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Value {
    Constant(usize),
    Argument(usize),
    /// Of the step of this index. A `SinCos` has a second result.
    Result(usize, u32),
}

const ZERO: Value = Value::Constant(0);
const ONE: Value = Value::Constant(1);

struct Step {
    kind: Kind,
    operands: [Value; 3],
    subtracts: bool,
}

/// Breaks statements into steps.
struct Assembler<'a> {
    arguments: &'a [(&'static str, usize)],
    parameter: &'a dyn Fn(Input) -> f64,
    constants: HashMap<u64, usize>,
    steps: Vec<Step>,
    /// Of each statement.
    results: Vec<Value>,
    negatives: HashMap<Value, Value>,
}

impl Tape {
    /// `arguments` has the name and the length of each. Any other input is a fixed `parameter`.
    pub fn new(
        program: &Program,
        arguments: &[(&'static str, usize)],
        parameter: &dyn Fn(Input) -> f64,
    ) -> Self {
        let constants = HashMap::from([(0.0_f64.to_bits(), 0), (1.0_f64.to_bits(), 1)]);
        let (steps, results, negatives) = Default::default();
        let mut it = Assembler { arguments, parameter, constants, steps, results, negatives };
        program.statements.iter().for_each(|statement| it.statement(&statement.operation));
        let outputs: Vec<Value> = program.outputs.iter().flatten().map(|&x| it.value(x)).collect();

        let mut constants = vec![0.0; it.constants.len()];
        it.constants.iter().for_each(|(&bits, &index)| constants[index] = f64::from_bits(bits));
        Self::allocate(constants, arguments.iter().map(|it| it.1).collect(), &it.steps, &outputs)
    }

    /// Gives each result a slot. One that is no longer needed is used again, to stay in the cache.
    fn allocate(
        constants: Vec<f64>,
        arguments: Vec<usize>,
        steps: &[Step],
        outputs: &[Value],
    ) -> Self {
        let mut last_use = vec![0; steps.len()];
        let uses = steps.iter().enumerate().flat_map(|(at, step)| step.operands.map(|x| (at, x)));
        for (at, value) in uses.chain(outputs.iter().map(|&value| (usize::MAX, value))) {
            if let Value::Result(step, _) = value {
                last_use[step] = at;
            }
        }

        let first_argument = constants.len();
        let mut slots = first_argument + arguments.iter().sum::<usize>();
        let slot = |homes: &[u32], value| match value {
            Value::Constant(index) => index as u32,
            Value::Argument(index) => (first_argument + index) as u32,
            Value::Result(step, part) => homes[step] + part,
        };
        let (mut homes, mut free) = (Vec::new(), Vec::new());
        let mut runs: Vec<(Kind, Vec<Instruction>)> = Vec::new();
        for (at, &Step { kind, operands, subtracts }) in steps.iter().enumerate() {
            let is_sine =
                |value| matches!(value, Value::Result(of, _) if steps[of].kind == Kind::SinCos);
            for value in operands {
                if let Value::Result(step, _) = value
                    && last_use[step] == at
                    && !is_sine(value)
                {
                    last_use[step] = usize::MAX;
                    free.push(homes[step]);
                }
            }
            let reused = if kind == Kind::SinCos { None } else { free.pop() };
            let to = reused.unwrap_or(slots as u32);
            slots += usize::from(reused.is_none()) + usize::from(kind == Kind::SinCos);
            let [a, b, c] = operands.map(|value| slot(&homes, value));
            homes.push(to);

            let instruction = Instruction { to, a, b, c, sign: u64::from(subtracts) << 63 };
            let waits = kind == Kind::SinCos && is_sine(operands[0]);
            match runs.last_mut().filter(|run| run.0 == kind && !waits) {
                Some((_, run)) => run.push(instruction),
                None => runs.push((kind, vec![instruction])),
            }
        }
        assert!(u32::try_from(slots).is_ok(), "the limit on operations keeps the slots few");
        let outputs = outputs.iter().map(|&value| slot(&homes, value)).collect();
        Self { constants, arguments, runs, outputs, slots }
    }
}

impl Assembler<'_> {
    fn statement(&mut self, operation: &Operation) {
        let result = match *operation {
            Operation::Sum(ref terms) => terms.iter().fold(ZERO, |sum, term| {
                let (a, subtracts) = self.signed(term.value);
                match term.factor.map(|factor| self.signed(factor)) {
                    None if sum == ZERO && !subtracts => a,
                    None => self.push(Kind::MultiplyAdd, [a, ONE, sum], subtracts),
                    Some((b, minus)) => {
                        self.push(Kind::MultiplyAdd, [a, b, sum], subtracts != minus)
                    }
                }
            }),
            Operation::Sin(angle) => self.call(Kind::SinCos, angle, angle),
            Operation::Cos(_) => Value::Result(self.steps.len() - 1, 1),
            Operation::Inverse { value, floor } => self.call(Kind::Inverse, value, floor),
            Operation::Atan2(y, x) => self.call(Kind::Atan2, y, x),
            Operation::Splat(_) | Operation::Pack(_) | Operation::SumLanes(..) => {
                unreachable!("a scalar program has no lanes")
            }
        };
        self.results.push(result);
    }

    fn call(&mut self, kind: Kind, a: Operand, b: Operand) -> Value {
        let operands = [self.value(a), self.value(b), ZERO];
        self.push(kind, operands, false)
    }

    fn push(&mut self, kind: Kind, operands: [Value; 3], subtracts: bool) -> Value {
        self.steps.push(Step { kind, operands, subtracts });
        Value::Result(self.steps.len() - 1, 0)
    }

    /// The operand's value, or else its negative and `true`.
    fn signed(&mut self, Operand { atom, negated }: Operand) -> (Value, bool) {
        let value = match atom {
            Atom::Scalar(number) => self.constant(number),
            Atom::Result(statement) => self.results[statement],
            Atom::Input(input) => match self.arguments.iter().position(|it| it.0 == input.argument)
            {
                Some(at) => {
                    assert!(input.index < self.arguments[at].1, "an argument is too short");
                    let before: usize = self.arguments[..at].iter().map(|it| it.1).sum();
                    Value::Argument(before + input.index)
                }
                None => self.constant((self.parameter)(input)),
            },
            Atom::Lanes(_) | Atom::Lane(..) => unreachable!("a scalar program has no lanes"),
        };
        (value, negated)
    }

    fn value(&mut self, operand: Operand) -> Value {
        let (value, true) = self.signed(operand) else { return self.signed(operand).0 };
        let known = self.negatives.get(&value).copied();
        let negative =
            known.unwrap_or_else(|| self.push(Kind::MultiplyAdd, [value, ONE, ZERO], true));
        self.negatives.insert(value, negative);
        negative
    }

    fn constant(&mut self, number: f64) -> Value {
        let next = self.constants.len();
        Value::Constant(*self.constants.entry(number.to_bits()).or_insert(next))
    }
}
