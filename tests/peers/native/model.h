// Builds a Pinocchio model joint by joint, over numbers or over symbols.
#pragma once

#include <pinocchio/multibody.hpp>

namespace pin = pinocchio;

// Only the kinds of joint in use, which leaves the compiler more room to inline.
template <class Scalar, int Options>
struct Joints : pin::JointCollectionDefaultTpl<Scalar, Options> {
  using JointModelComposite = pin::JointModelCompositeTpl<Scalar, Options, Joints>;
  using JointDataComposite = pin::JointDataCompositeTpl<Scalar, Options, Joints>;
  using JointModelMimic = pin::JointModelMimicTpl<Scalar, Options, Joints>;
  using JointDataMimic = pin::JointDataMimicTpl<Scalar, Options, Joints>;
  using All = pin::JointCollectionDefaultTpl<Scalar, Options>;
  using JointModelVariant =
      boost::variant<typename All::JointModelRX, typename All::JointModelRY,
                     typename All::JointModelRZ, typename All::JointModelFreeFlyer,
                     typename All::JointModelRevoluteUnaligned,
                     boost::recursive_wrapper<JointModelMimic>>;
  using JointDataVariant =
      boost::variant<typename All::JointDataRX, typename All::JointDataRY,
                     typename All::JointDataRZ, typename All::JointDataFreeFlyer,
                     typename All::JointDataRevoluteUnaligned,
                     boost::recursive_wrapper<JointDataMimic>>;
};

// `numbers`: axis (zero for a free flyer), rotation by columns, translation, ten inertial
// parameters.
template <class Model> void append_joint(Model &model, std::size_t parent, const double *numbers) {
  using Scalar = typename Model::Scalar;
  using Kinds = pin::JointCollectionDefaultTpl<Scalar, 0>;
  using Eigen::Vector3d;
  const Vector3d axis(numbers);
  typename Model::JointModel joint = typename Kinds::JointModelFreeFlyer();
  if (axis == Vector3d::UnitX()) joint = typename Kinds::JointModelRX();
  else if (axis == Vector3d::UnitY()) joint = typename Kinds::JointModelRY();
  else if (axis == Vector3d::UnitZ()) joint = typename Kinds::JointModelRZ();
  else if (!axis.isZero())
    joint = typename Kinds::JointModelRevoluteUnaligned(axis.cast<Scalar>().eval());
  const typename Model::SE3 placement(Eigen::Matrix3d(numbers + 3).cast<Scalar>().eval(),
                                      Vector3d(numbers + 12).cast<Scalar>().eval());
  const auto index = model.addJoint(parent, joint, placement, std::to_string(model.njoints));
  const Eigen::Matrix<double, 10, 1> parameters(numbers + 15);
  model.inertias[index] = pin::Inertia::FromDynamicParameters(parameters).cast<Scalar>();
}
