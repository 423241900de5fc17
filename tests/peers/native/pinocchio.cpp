// Times Pinocchio. Each function is one way to get a result; the table takes the fastest.
//
// The model arrives joint by joint rather than through the prebuilt URDF parser, so a build with
// -march=native shares no Eigen allocation with a library that aligns differently.

#include <pinocchio/multibody.hpp>

#include <pinocchio/algorithm/aba.hpp>
#include <pinocchio/algorithm/cholesky.hpp>
#include <pinocchio/algorithm/compute-all-terms.hpp>
#include <pinocchio/algorithm/crba.hpp>
#include <pinocchio/algorithm/frames.hpp>
#include <pinocchio/algorithm/jacobian.hpp>
#include <pinocchio/algorithm/rnea-derivatives.hpp>
#include <pinocchio/algorithm/rnea.hpp>

#include <memory>

#include "job.h"
#include "model.h"
#include "terms.h"

using Eigen::Matrix3d, Eigen::MatrixXd, Eigen::Vector3d, Eigen::VectorXd;
using pin::Convention;

#ifdef PINOCCHIO_ENABLE_TEMPLATE_INSTANTIATION
using Model = pin::Model;
#else
using Model = pin::ModelTpl<double, 0, Joints>;
#endif
using Data = Model::Data;

// The prebuilt library's algorithms are instantiated for these types.
using In = Eigen::Ref<const VectorXd>;
using Out = Eigen::Ref<MatrixXd>;

namespace {

Model model;
std::unique_ptr<Data> data;
std::vector<pin::FrameIndex> feet;
Data::Matrix6x jacobians[FEET];
MatrixXd mass_inverse;
TickTerms terms;

In row(const double *rows, int length, std::size_t index) {
  return Eigen::Map<const VectorXd>(rows + index * length, length);
}

template <class Matrix> void put(double *&out, const Matrix &matrix) {
  for (int i = 0; i < matrix.rows(); ++i)
    for (int j = 0; j < matrix.cols(); ++j) *out++ = matrix(i, j);
}

// Pinocchio fills one triangle of M. The other is filled here, outside the timing.
void put_mass(double *&out) { put(out, MatrixXd(data->M.selfadjointView<Eigen::Upper>())); }

template <class Compute, class Save>
double time_states(const Job *job, Compute compute, Save save) {
  return run(
      job,
      [&](std::size_t i) {
        compute(row(job->q, model.nq, i), row(job->v, model.nv, i), row(job->x, model.nv, i));
      },
      save);
}

double time_crba(const Job *job, Convention convention) {
  return time_states(
      job, [&](const In &q, const In &, const In &) { pin::crba(model, *data, q, convention); },
      put_mass);
}

double time_aba(const Job *job, Convention convention) {
  return time_states(
      job,
      [&](const In &q, const In &v, const In &tau) {
        pin::aba(model, *data, q, v, tau, convention);
      },
      [](double *&out) { put(out, data->ddq); });
}

// Reads the feet and the centre of mass off the passes that gave M and C, with no further pass.
void finish_terms(const In &v) {
  using Vector = Eigen::Map<Vector3d>;
  const pin::SE3 &base = data->oMi[1];
  const auto &mass = data->M;
  const Vector3d moment(mass(1, 5), mass(2, 3), mass(0, 4));
  Vector(terms.center) = base.act(Vector3d(moment / mass(0, 0)));
  const Vector3d momentum =
      mass.topRows<3>().rightCols(model.nv - 3).lazyProduct(v.tail(model.nv - 3));
  Vector(terms.center_velocity) = base.rotation() * (v.head<3>() + momentum / mass(0, 0));
  for (int foot = 0; foot < FEET; ++foot) {
    const auto &frame = model.frames[feet[foot]];
    const auto joint = frame.parentJoint;
    const Vector3d &arm = frame.placement.translation();
    const Matrix3d &rotation = data->oMi[joint].rotation();
    const auto &twist = data->v[joint], &bias = data->a_gf[joint];
    const Vector3d velocity = twist.linear() + twist.angular().cross(arm);
    const Vector3d drift =
        bias.linear() + bias.angular().cross(arm) + twist.angular().cross(velocity);
    pin::getFrameJacobian(model, *data, feet[foot], pin::LOCAL_WORLD_ALIGNED, jacobians[foot]);
    Vector(terms.position[foot]) = data->oMf[feet[foot]].translation();
    Vector(terms.velocity[foot]) = rotation * velocity;
    Vector(terms.drift[foot]) = rotation * drift + model.gravity.linear();
  }
}

void all_terms(const In &q, const In &v) {
  pin::computeAllTerms(model, *data, q, v);
  finish_terms(v);
}

void separate_terms(const In &q, const In &v) {
  pin::crba(model, *data, q, Convention::WORLD);
  pin::nonLinearEffects(model, *data, q, v);
  finish_terms(v);
}

double time_terms(const Job *job, void (*compute)(const In &, const In &)) {
  return time_states(
      job, [&](const In &q, const In &v, const In &) { compute(q, v); },
      [](double *&out) {
        put_mass(out);
        put(out, data->nle);
        for (const double *vector : {terms.center, terms.center_velocity})
          put(out, Vector3d(vector));
        for (int foot = 0; foot < FEET; ++foot) {
          for (auto *vectors : {terms.position, terms.velocity, terms.drift})
            put(out, Vector3d(vectors[foot]));
          put(out, jacobians[foot].topRows<3>());
        }
      });
}

} // namespace

EXPORT void clear_model() {
  model = Model();
  feet.clear();
}

EXPORT void add_joint(std::size_t parent, const double *numbers) {
  append_joint(model, parent, numbers);
}

EXPORT void add_foot(std::size_t joint, const double *offset) {
  const pin::SE3 placement{Matrix3d::Identity().eval(), Vector3d(offset)};
  feet.push_back(
      model.addFrame(pin::Frame(std::to_string(feet.size()), joint, placement, pin::OP_FRAME)));
}

EXPORT void finish_model() {
  data = std::make_unique<Data>(model);
  mass_inverse.setZero(model.nv, model.nv);
  terms.mass_inverse = mass_inverse.data();
  terms.bias = data->nle.data();
  for (int foot = 0; foot < FEET; ++foot)
    terms.jacobian[foot] = jacobians[foot].setZero(6, model.nv).data();
}

EXPORT double mass_matrix__local(const Job *job) { return time_crba(job, Convention::LOCAL); }
EXPORT double mass_matrix__world(const Job *job) { return time_crba(job, Convention::WORLD); }
EXPORT double forward_dynamics__local(const Job *job) { return time_aba(job, Convention::LOCAL); }
EXPORT double forward_dynamics__world(const Job *job) { return time_aba(job, Convention::WORLD); }
EXPORT double control_terms__all_terms(const Job *job) { return time_terms(job, all_terms); }
EXPORT double control_terms__crba_nle(const Job *job) { return time_terms(job, separate_terms); }

EXPORT double bias_forces__nle(const Job *job) {
  return time_states(
      job, [](const In &q, const In &v, const In &) { pin::nonLinearEffects(model, *data, q, v); },
      [](double *&out) { put(out, data->nle); });
}

EXPORT double bias_forces__rnea(const Job *job) {
  const VectorXd zero = VectorXd::Zero(model.nv);
  return time_states(
      job, [&](const In &q, const In &v, const In &) { pin::rnea(model, *data, q, v, In(zero)); },
      [](double *&out) { put(out, data->tau); });
}

EXPORT double inverse_dynamics__rnea(const Job *job) {
  return time_states(
      job, [](const In &q, const In &v, const In &a) { pin::rnea(model, *data, q, v, a); },
      [](double *&out) { put(out, data->tau); });
}

EXPORT double inverse_dynamics_derivatives__row_major(const Job *job) {
  return time_states(
      job,
      [](const In &q, const In &v, const In &a) {
        pin::computeRNEADerivatives(model, *data, q, v, a);
      },
      [](double *&out) {
        put(out, data->dtau_dq);
        put(out, data->dtau_dv);
      });
}

EXPORT double inverse_dynamics_derivatives__column_major(const Job *job) {
  MatrixXd d_dq = MatrixXd::Zero(model.nv, model.nv), d_dv = d_dq, d_da = d_dq;
  return time_states(
      job,
      [&](const In &q, const In &v, const In &a) {
        pin::computeRNEADerivatives(model, *data, q, v, a, Out(d_dq), Out(d_dv), Out(d_da));
      },
      [&](double *&out) {
        put(out, d_dq);
        put(out, d_dv);
      });
}

// The terms of the paper's QP, which needs the inverse of M: by the tree-sparse factorisation.
EXPORT const TickTerms *tick_terms(const double *q, const double *v) {
  separate_terms(row(q, model.nq, 0), row(v, model.nv, 0));
  pin::cholesky::decompose(model, *data);
  pin::cholesky::computeMinv(model, *data, mass_inverse);
  return &terms;
}
