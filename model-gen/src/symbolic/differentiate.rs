//! Forward-mode differentiation of the graph being recorded.

use super::Expr;
use super::graph::{Node, scope, with_graph};

/// The rate of each of `values`, given `(variable, rate)` pairs. Other inputs are constant.
pub(crate) fn differentiate(values: &[Expr], known: &[(Expr, Expr)]) -> Vec<Expr> {
    let uses = with_graph(|graph| graph.uses(values.iter().copied()));
    let mut rates = vec![Expr::ZERO; uses.len()];
    for &(variable, rate) in known {
        rates[variable.id()] = rate;
    }
    let rate_in = |rates: &[Expr], of: Expr| rates[of.id()].negated_if(of.is_negated());

    for id in 0..uses.len() {
        if uses[id] == 0 || rates[id] != Expr::ZERO {
            continue;
        }
        let value = Expr::of(id);
        let entry = value.entry();
        let rate = |of| rate_in(&rates, of);
        scope("rate", entry.scope.item);
        rates[id] = match entry.node {
            Node::Constant(_) | Node::Input(_) => continue,
            Node::Add(a, b) => rate(a) + rate(b),
            Node::Mul(a, b) => rate(a) * b + a * rate(b),
            Node::Inverse(a, _) => -(value * value) * rate(a),
            Node::Sin(a) => a.sin_cos().1 * rate(a),
            Node::Cos(a) => -a.sin_cos().0 * rate(a),
            Node::Atan2(y, x) => (x * rate(y) - y * rate(x)) * (x * x + y * y).inverse(Expr::ZERO),
            Node::Pack(scalars) => Expr::pack(&scalars.map(rate)[..entry.width]),
            Node::Lane(a, lane) => rate(a).lane(lane),
            Node::SumLanes(a) => rate(a).sum_lanes(a.entry().width),
        };
    }
    values.iter().map(|&value| rate_in(&rates, value)).collect()
}
