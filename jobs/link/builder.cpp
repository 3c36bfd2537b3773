#include "jobs/link/builder.hpp"

#include <algorithm>

#include "models/coil/coil.hpp"

namespace spurcast {
namespace {

Outcome<CoilModel> model_of(const Outcome<SolvedCoil>& solved) {
  if (!solved.ok()) return solved.standing();
  return solved.value.model;
}

// Disorder has no mean that could be wound, and a perfect winding has more L and far more C than any real one. So the
// nominal coil is the middle one, by inductance, of a few windings whose draws depend on no sample and no seed.
Outcome<CoilModel> nominal_coil(const CoilStage& coil, const Point& nominal) {
  constexpr std::uint64_t windings = 9;
  CoilDescription description = coil.description(nominal);
  if (!description.disorder.uniform) return coil.model(nominal);
  std::vector<CoilModel> models;
  Outcome<CoilModel> wound;
  for (std::uint64_t k = 0; k < windings; ++k) {
    description.disorder.uniform = [stream = RandomStream(0, 0, k)]() mutable { return stream.uniform(); };
    wound = model_of(solve_coil(description));
    if (wound.ok()) models.push_back(wound.value);
  }
  if (models.empty()) return wound;
  std::ranges::stable_sort(models, {}, &CoilModel::low_frequency_inductance);
  return models[models.size() / 2];
}

template <class T, class Make>
const T& remembered(std::map<std::uint64_t, T>& known, std::uint64_t key, Make make) {
  const auto found = known.find(key);
  return found != known.end() ? found->second : known.emplace(key, make()).first->second;
}

Outcome<LinkParts> parts_from(const LinkDescription& link, const Outcome<CoilModel>& primary,
                              const Outcome<CoilModel>& secondary) {
  if (!primary.ok()) return primary.standing();
  if (!secondary.ok()) return secondary.standing();
  return find_parts(link, primary.value, secondary.value);
}

}  // namespace

const Outcome<CoilModel>& LinkStage::Builder::primary(const Point& point) {
  return primary_.get(link_.primary().stage().axes().flat(point), [&] { return link_.primary().model(point); });
}

const Outcome<CoilModel>& LinkStage::Builder::secondary(const Point& point) {
  return secondary_.get(link_.secondary().stage().axes().flat(point), [&] { return link_.secondary().model(point); });
}

Outcome<LinkParts> LinkStage::Builder::nominal_parts(Point point) {
  if (nominal_overrides_.empty()) {
    // The point's own overrides come first, and so prevail.
    nominal_overrides_.assign(point.overrides.begin(), point.overrides.end());
    for (const Override& mean : link_.stage().nominal_overrides()) nominal_overrides_.push_back(mean);
  }
  point.overrides = nominal_overrides_;
  for (const AxisRef& samples : link_.stage().axes().of_kind(AxisKind::sample)) point.index[samples->id] = 0;

  const Outcome<LoadRef>& load =
      remembered(nominal_loads_, link_.load_.axes.flat(point), [&] { return link_.load_.at(point); });
  if (!load.ok()) return load.standing();
  const auto coil = [&](std::map<std::uint64_t, Outcome<CoilModel>>& known,
                        const CoilStage& stage) -> const Outcome<CoilModel>& {
    return remembered(known, stage.stage().axes().flat(point), [&] { return nominal_coil(stage, point); });
  };
  return parts_from(link_.description(point, load.value), coil(nominal_primaries_, link_.primary()),
                    coil(nominal_secondaries_, link_.secondary()));
}

Outcome<BuiltLink> LinkStage::Builder::at(const Point& point) {
  const Outcome<LoadRef>& load = load_.get(link_.load_.axes.flat(point), [&] { return link_.load_.at(point); });
  if (!load.ok()) return load.standing();
  LinkDescription description = link_.description(point, load.value);
  if (link_.holds_nominal_) {
    const Outcome<LinkParts> nominal = nominal_parts(point);
    if (!nominal.ok()) return no_answer(nominal.status, "with the nominal parts, " + nominal.reason);
    description = with_parts_of(std::move(description), nominal.value);
  }
  Outcome<LinkParts> parts = parts_from(description, primary(point), secondary(point));
  if (!parts.ok()) return parts.standing();
  return BuiltLink{std::move(parts.value), load.value};
}

}  // namespace spurcast
