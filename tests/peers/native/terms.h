// What Pinocchio's harness hands to the harness of the whole tick. Matrices are column-major.
#pragma once

constexpr int FEET = 4;

// A quadruped's dynamics at one state. The feet's quantities are in the world frame.
struct TickTerms {
  const double *mass_inverse; // upper triangle
  const double *bias;
  const double *jacobian[FEET]; // 6 rows, linear first
  double center[3], center_velocity[3];
  double position[FEET][3], velocity[FEET][3], drift[FEET][3];
};

using TickTermsFunction = const TickTerms *(*)(const double *q, const double *v);
