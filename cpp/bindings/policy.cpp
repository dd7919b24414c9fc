#include "planning/policy.hpp"

#include "bindings/bindings.hpp"
#include "simulation/continuous_program.hpp"
#include "simulation/yearly_program.hpp"

namespace overhaul::bindings {
namespace {

using namespace py::literals;
using Numbers = std::vector<double>;

py::tuple dates_and_items(const std::vector<Numbers>& by_item) {
  Numbers dates;
  std::vector<std::int64_t> items;
  for (Index item = 0; item < std::ssize(by_item); ++item) {
    dates.insert(dates.end(), by_item[item].begin(), by_item[item].end());
    items.resize(dates.size(), item);
  }
  return py::make_tuple(to_array(dates), to_array(items));
}

py::tuple actions(const Policy& policy, const Fleet& fleet, const Array<double>& point) {
  const Actions actions = policy.actions(fleet, to_span(point));
  return dates_and_items(actions.pms) + dates_and_items(actions.purchases);
}

template <typename Model>
void bind_objective(py::class_<Policy>& type) {
  type.def(
      "objective",
      [](const Policy& policy, const Model& model, std::uint64_t seed, Index first, Index count,
         int threads, InstructionSet set) {
        return policy_objective(
            model.fleet, policy, {seed, first, count, threads},
            [model, set](const Actions& actions) { return model.prepare(actions, set); });
      },
      "model"_a, py::kw_only(), "seed"_a, "first"_a, "count"_a, "threads"_a, "instruction_set"_a);
}

}  // namespace

void bind_policy(py::module_& module) {
  py::enum_<Policy::Kind>(module, "PolicyKind")
      .value("periods", Policy::Kind::periods)
      .value("log_periods", Policy::Kind::log_periods)
      .value("dates", Policy::Kind::dates);
  py::class_<Policy> type(module, "Policy");
  type.def(py::init<Policy::Kind, double, Numbers, std::vector<int>, Numbers,
                    std::vector<std::uint8_t>, Numbers, Numbers, Numbers, Numbers>(),
           "kind"_a, py::kw_only(), "step"_a, "dates"_a, "priced"_a, "earliest"_a, "blackout"_a,
           "pm_cost"_a, "price"_a, "most_pms"_a, "most_spending"_a)
      .def_property_readonly("limited", &Policy::limited)
      .def("actions", &actions, "fleet"_a, "point"_a);
  bind_objective<YearlyModel>(type);
  bind_objective<ContinuousModel>(type);
}

}  // namespace overhaul::bindings
