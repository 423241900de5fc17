// Records Pinocchio's algorithms with CppADCodeGen, as its own CodeGen classes do, and writes C.

#include <pinocchio/codegen/cppadcg.hpp>

#include <pinocchio/algorithm/aba.hpp>
#include <pinocchio/algorithm/crba.hpp>
#include <pinocchio/algorithm/rnea.hpp>

#include <sstream>

#include "job.h"
#include "model.h"

using Symbol = CppAD::cg::CG<double>;
using Scalar = CppAD::AD<Symbol>;
using Model = pin::ModelTpl<Scalar, 0, Joints>;
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

namespace {

Model &model() {
  static Model only;
  return only;
}

Vector compute(const std::string &kernel, pin::Convention convention, const Vector &state) {
  const int nq = model().nq, nv = model().nv;
  const Vector q = state.head(nq), v = state.segment(nq, nv), x = state.tail(nv);
  Model::Data data(model());
  if (kernel == "bias_forces") return pin::nonLinearEffects(model(), data, q, v);
  if (kernel == "inverse_dynamics") return pin::rnea(model(), data, q, v, x);
  if (kernel == "forward_dynamics") return pin::aba(model(), data, q, v, x, convention);
  pin::crba(model(), data, q, convention);
  Vector triangle(nv * (nv + 1) / 2);
  for (int i = 0, at = 0; i < nv; ++i)
    for (int j = i; j < nv; ++j) triangle[at++] = data.M(i, j);
  return triangle;
}

} // namespace

EXPORT void clear_model() { model() = Model(); }

EXPORT void add_joint(std::size_t parent, const double *numbers) {
  append_joint(model(), parent, numbers);
}

// Statements that read q, v and x one after another from `x`, and write `y`. M is its upper triangle,
// by rows. The text lasts until the next call.
EXPORT const char *generate(const char *kernel, bool world) {
  Vector state = Vector::Zero(model().nq + 2 * model().nv);
  CppAD::Independent(state);
  const Vector answer =
      compute(kernel, world ? pin::Convention::WORLD : pin::Convention::LOCAL, state);
  CppAD::ADFun<Symbol> function(state, answer);
  function.optimize("no_compare_op");

  CppAD::cg::CodeHandler<double> handler;
  std::vector<Symbol> inputs(state.size());
  handler.makeVariables(inputs);
  std::vector<Symbol> outputs = function.Forward(0, inputs);
  CppAD::cg::LanguageC<double> language("double");
  language.setParameterPrecision(17);
  CppAD::cg::LangCDefaultVariableNameGenerator<double> names;
  std::ostringstream body;
  handler.generateCode(body, language, outputs, names);
  static std::string text;
  text = "   double v[" + std::to_string(handler.getTemporaryVariableCount() + 1) + "];\n" + body.str();
  return text.c_str();
}
