#pragma once

/// @file
/// The coefficients of a Problem and the kinds of Condition, as tables. The library's checks, the
/// case file and the C interface are driven by them, and so can a host code's own input be.

#include <anisoflux/problem.hpp>

#include <array>
#include <string_view>

namespace anisoflux {

/// Describes one Field of a Problem.
struct CoefficientInfo {
  /// The components of a Field in d dimensions.
  enum class Rank {
    scalar, ///< One.
    vector, ///< d.
    tensor  ///< Any of the layouts of `Problem::diffusion`.
  };
  /// What a Field that varies has a row for.
  enum class Site {
    cell, ///< Each cell.
    face  ///< Each face. Such a Field is no key of a case file's equation.
  };
  /// The values that are allowed.
  enum class Sign {
    any,          ///< All that are finite.
    not_negative, ///< Zero and above.
    any_or_nan    ///< All that are finite, and NaN where there is no value.
  };

  /// As in case files and messages.
  std::string_view name;
  /// Its default value there is the default everywhere. One that is empty makes the Field optional.
  Field Problem::*field;
  /// Its components.
  Rank rank = Rank::scalar;
  /// Its rows.
  Site site = Site::cell;
  /// Its values.
  Sign sign = Sign::any;
};

/// Every Field of a Problem. Rows are only ever appended, as the C interface numbers them.
inline constexpr std::array coefficient_table{
    CoefficientInfo{"diffusion", &Problem::diffusion, CoefficientInfo::Rank::tensor},
    CoefficientInfo{"source", &Problem::source},
    CoefficientInfo{"reaction", &Problem::reaction},
    CoefficientInfo{"storage", &Problem::storage, CoefficientInfo::Rank::scalar,
                    CoefficientInfo::Site::cell, CoefficientInfo::Sign::not_negative},
    CoefficientInfo{"velocity", &Problem::velocity, CoefficientInfo::Rank::vector},
    CoefficientInfo{"flow", &Problem::flow, CoefficientInfo::Rank::scalar,
                    CoefficientInfo::Site::face},
    CoefficientInfo{"face_multiplier", &Problem::face_multiplier, CoefficientInfo::Rank::scalar,
                    CoefficientInfo::Site::face, CoefficientInfo::Sign::not_negative},
    CoefficientInfo{"contact_resistance", &Problem::contact_resistance,
                    CoefficientInfo::Rank::scalar, CoefficientInfo::Site::face,
                    CoefficientInfo::Sign::not_negative},
    CoefficientInfo{"fixed_value", &Problem::fixed_value, CoefficientInfo::Rank::scalar,
                    CoefficientInfo::Site::cell, CoefficientInfo::Sign::any_or_nan},
};

/// Describes one kind of Condition.
struct ConditionInfo {
  /// What `Condition::value` holds.
  enum class Value {
    none,     ///< Nothing: it is not read.
    solution, ///< A value of u, sampled at `SchemeChoice::boundary_points`.
    flux      ///< A flux density, sampled at the face centroids.
  };

  /// As in case files.
  std::string_view name;
  /// The kind that the row describes.
  Condition::Kind kind;
  /// What its value is.
  Value value = Value::none;
  /// Whether `Condition::coefficient` is read. It is sampled at the face centroids.
  bool has_coefficient = false;
};

/// Every kind of Condition, in the order of `Condition::Kind`.
inline constexpr std::array condition_table{
    ConditionInfo{"dirichlet", Condition::Kind::dirichlet, ConditionInfo::Value::solution},
    ConditionInfo{"flux", Condition::Kind::flux, ConditionInfo::Value::flux},
    ConditionInfo{"robin", Condition::Kind::robin, ConditionInfo::Value::solution, true},
    ConditionInfo{"outflow", Condition::Kind::outflow},
    ConditionInfo{"total_flux", Condition::Kind::total_flux, ConditionInfo::Value::flux},
};

} // namespace anisoflux
