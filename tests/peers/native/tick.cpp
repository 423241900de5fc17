// The peers' tick: Pinocchio's terms, the paper's QP in torques and forces, and DAQP or OSQP.
//
// Everything has a fixed size, and a workspace for three feet and one for four last from tick to
// tick. With WITH_OSQP the solver is OSQP, else DAQP: their headers cannot meet.

#include <Eigen/Dense>
#include <cmath>
#include <vector>

#include "job.h"
#include "terms.h"

#ifdef WITH_OSQP
#include <osqp.h>
#else
#include <api.h>
#include <utils.h>
#endif

using Eigen::Map, Eigen::Matrix, Eigen::Vector3d;

constexpr int JOINTS = 12, NV = 18, FACES = 12;
constexpr double UNBOUNDED = 1e30;

// As in tick.rs.
struct Problem {
  double q[19], v[NV], accelerations[NV], external[6], normals[FEET][3];
};
struct Problems {
  double size_weight[2], change_weight[2], friction, min_normal_force, torque_limits[JOINTS];
  const Problem *ticks;
  std::size_t count;
};
struct Note {
  double seconds, iterations, relaxed, torques[JOINTS];
};

namespace {

// Minimise ½ xᵀ diag(hessian) x + gradientᵀ x. The bounds are on the torques, then on `rows` x:
// the equalities, then each foot's pyramid and least normal force.
template <int STANCE> struct Program {
  static constexpr int N = JOINTS + 3 * STANCE, ROWS = NV + (FACES + 1) * STANCE, M = JOINTS + ROWS;
  Matrix<double, N, 1> hessian, gradient, x;
  Matrix<double, ROWS, N, Eigen::RowMajor> rows;
  Matrix<double, M, 1> lower, upper;
  const Problems &all;
  double scale, outward[FACES][2], grip;

  explicit Program(const Problems &all) : all(all) {
    scale = 1 / (all.size_weight[0] + all.change_weight[0]);
    for (int i = 0; i < N; ++i)
      hessian[i] = scale * (all.size_weight[i >= JOINTS] + all.change_weight[i >= JOINTS]);
    rows.setZero(), lower.setZero(), upper.setConstant(UNBOUNDED);
    for (int i = 0; i < JOINTS; ++i) lower[i] = -(upper[i] = all.torque_limits[i]);
    for (int slot = 1; slot <= STANCE; ++slot)
      lower[JOINTS + NV + slot * (FACES + 1) - 1] = all.min_normal_force;
    for (int face = 0; face < FACES; ++face) {
      const double angle = M_PI * (2 * face + 1) / FACES;
      outward[face][0] = std::cos(angle), outward[face][1] = std::sin(angle);
    }
    grip = all.friction * std::cos(M_PI / FACES);
  }

  // `last` holds the last tick's torques, then every foot's force.
  void assemble(const Problem &tick, const TickTerms &terms, const int *stance,
                const double *last) {
    using Jacobian = Map<const Matrix<double, 6, NV>>;
    const Matrix<double, NV, NV> inverse =
        Map<const Matrix<double, NV, NV>>(terms.mass_inverse).selfadjointView<Eigen::Upper>();
    Matrix<double, NV, 1> bias(terms.bias), target(tick.accelerations);
    bias.head<6>() -= Matrix<double, 6, 1>(tick.external);

    // `matrix` Jᵀ for one foot, whose J is zero in the other legs' columns.
    const auto times_jacobian = [&](const Matrix<double, NV, NV> &matrix,
                                    int foot) -> Matrix<double, NV, 3> {
      const Jacobian jacobian(terms.jacobian[foot]);
      return matrix.leftCols<6>().lazyProduct(jacobian.topLeftCorner<3, 6>().transpose()) +
             matrix.middleCols<3>(6 + 3 * foot)
                 .lazyProduct(jacobian.block<3, 3>(0, 6 + 3 * foot).transpose());
    };
    Matrix<double, NV, NV> response; // J M⁻¹, where J stacks the base and every foot
    response.topRows<6>() = inverse.topRows<6>();
    for (int foot = 0; foot < FEET; ++foot) {
      response.middleRows<3>(6 + 3 * foot) = times_jacobian(inverse, foot).transpose();
      target.segment<3>(6 + 3 * foot) -= Vector3d(terms.drift[foot]);
    }
    lower.template segment<NV>(JOINTS) = upper.template segment<NV>(JOINTS) =
        target + response.lazyProduct(bias);
    rows.template topLeftCorner<NV, JOINTS>() = response.rightCols<JOINTS>();
    for (int i = 0; i < JOINTS; ++i) gradient[i] = -scale * all.change_weight[0] * last[i];

    for (int slot = 0; slot < STANCE; ++slot) {
      const int foot = stance[slot], column = JOINTS + 3 * slot, row = NV + (FACES + 1) * slot;
      rows.template block<NV, 3>(0, column) = times_jacobian(response, foot);
      gradient.template segment<3>(column) =
          -scale * all.change_weight[1] * Vector3d(last + JOINTS + 3 * foot);
      const Vector3d normal(tick.normals[foot]),
          across = normal.cross(Vector3d::UnitX()).normalized();
      const Vector3d ahead = across.cross(normal);
      for (int face = 0; face < FACES; ++face)
        rows.template block<1, 3>(row + face, column) =
            grip * normal - outward[face][0] * ahead - outward[face][1] * across;
      rows.template block<1, 3>(row + FACES, column) = normal;
    }
  }
};

#ifdef WITH_OSQP

// Variants: with and without rescaling each new matrix, at tolerances from 1e-3 down.
template <int STANCE> struct Solver : Program<STANCE> {
  using P = Program<STANCE>;
  using P::P, P::N, P::M;
  OSQPSolver *solver = nullptr;
  std::vector<OSQPInt> starts{0}, indices;
  std::vector<double> values;
  std::vector<const double *> sources;

  void set_up(int variant) {
    static const double one = 1;
    OSQPInt diagonal[N + 1];
    for (int column = 0; column < N; ++column) {
      if (column < JOINTS) indices.push_back(column), sources.push_back(&one);
      for (int row = 0; row < P::ROWS; ++row)
        if (row < NV || (column >= JOINTS && (row - NV) / (FACES + 1) == (column - JOINTS) / 3))
          indices.push_back(JOINTS + row), sources.push_back(&this->rows(row, column));
      starts.push_back(indices.size());
    }
    for (int i = 0; i <= N; ++i) diagonal[i] = i;
    for (const double *source : sources) values.push_back(*source);
    const OSQPCscMatrix cost{N, N, diagonal, diagonal, this->hessian.data(), N, -1, 0};
    const OSQPCscMatrix rows{
        M, N, starts.data(), indices.data(), values.data(), OSQPInt(values.size()), -1, 0};
    OSQPSettings settings;
    osqp_set_default_settings(&settings);
    settings.verbose = settings.check_dualgap = 0;
    settings.eps_abs = settings.eps_rel = std::pow(10.0, -3 - variant / 2);
    settings.check_termination = 5;
    settings.scaling = variant % 2 ? 0 : 10;
    osqp_setup(&solver, &cost, this->gradient.data(), &rows, this->lower.data(), this->upper.data(),
               M, N, &settings);
  }

  int solve(int variant) {
    if (!solver) set_up(variant);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = *sources[i];
    osqp_update_data_mat(solver, nullptr, nullptr, 0, values.data(), nullptr, values.size());
    osqp_update_data_vec(solver, this->gradient.data(), this->lower.data(), this->upper.data());
    osqp_solve(solver);
    this->x = decltype(this->x)(solver->solution->x);
    return solver->info->iter;
  }

  ~Solver() { osqp_cleanup(solver); }
};

#else

// Variants: with and without eliminating the equalities first. Both keep the last working set.
template <int STANCE> struct Solver : Program<STANCE> {
  using P = Program<STANCE>;
  using P::P, P::N, P::M;
  DAQPWorkspace work = {};
  DAQPProblem qp = {};
  Matrix<double, N, N> cost;
  int sense[M] = {};

  void set_up(int variant) {
    cost = this->hessian.asDiagonal();
    std::fill_n(sense + JOINTS, NV, DAQP_ACTIVE | DAQP_IMMUTABLE);
    qp = {N,
          M,
          JOINTS,
          cost.data(),
          this->gradient.data(),
          this->rows.data(),
          this->upper.data(),
          this->lower.data(),
          sense};
    allocate_daqp_settings(&work);
    work.settings->eq_reduction = variant ? DAQP_EQ_REDUCTION_ON : DAQP_EQ_REDUCTION_OFF;
    setup_daqp(&qp, &work, nullptr);
    qp.sense = work.sense;
  }

  int solve(int variant) {
    if (!qp.n) set_up(variant);
    daqp_update_ldp(DAQP_UPDATE_M | DAQP_UPDATE_v | DAQP_UPDATE_d | DAQP_UPDATE_sense, &work, &qp);
    DAQPResult result = {this->x.data()};
    daqp_solve(&result, &work);
    return result.iter;
  }

  ~Solver() {
    if (qp.n) free_daqp_workspace(&work), free_daqp_ldp(&work);
  }
};

#endif

} // namespace

// Runs every tick, which must have three or four feet down, and writes a note of each.
EXPORT void replay(const Problems *all, TickTermsFunction terms_at, int variant, Note *notes) {
  Solver<3> three(*all);
  Solver<4> four(*all);
  double last[JOINTS + 3 * FEET] = {};
  for (const Problem *tick = all->ticks; tick != all->ticks + all->count; ++tick, ++notes) {
    const auto start = std::chrono::steady_clock::now();
    int stance[FEET], feet = 0;
    for (int foot = 0; foot < FEET; ++foot)
      if (!Vector3d(tick->normals[foot]).isZero()) stance[feet++] = foot;
    const auto solve = [&](auto &solver) {
      solver.assemble(*tick, *terms_at(tick->q, tick->v), stance, last);
      notes->iterations = solver.solve(variant);
      std::fill(std::copy_n(solver.x.data(), JOINTS, last), std::end(last), 0.0);
      for (int slot = 0; slot < feet; ++slot)
        std::copy_n(&solver.x[JOINTS + 3 * slot], 3, last + JOINTS + 3 * stance[slot]);
    };
    if (feet == 3) solve(three);
    else if (feet == 4) solve(four);
    else std::fill_n(last, JOINTS, NAN);
    notes->seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    std::copy_n(last, JOINTS, notes->torques);
  }
}
