// The `field` job: a coil's flux density over a grid, from its turns and from its solid equivalent.
#include "jobs/coil/stage.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "models/coil/mounting.hpp"
#include "models/coupling/coil_field.hpp"

namespace spurcast {
namespace {

constexpr double seconds_per_point = 2e-5;

void store_vector(std::span<double> components, std::size_t i, Vector3 value) {
  std::ranges::copy(std::array{value.x, value.y, value.z}, &components[3 * i]);
}

bool has_eddy_currents(const Settings& settings, const CoilStage& coil) {
  return coil.facts().is_mounted || settings.has("frequency");
}

// The room in a block for a flux density: its components, and its magnitude.
struct VectorResult {
  std::span<double> components;
  std::span<double> magnitudes;

  void store(std::size_t i, Vector3 value, Vector3 quadrature) const {
    store_vector(components, i, value);
    magnitudes[i] = std::sqrt(dot(value, value) + dot(quadrature, quadrature));
  }
};

class FieldWorker : public Worker {
 public:
  FieldWorker(const Settings& settings, const CoilStage& coil) : settings_(settings), coil_(coil) {}

  void compute(Block& block) override {
    const std::vector<double> x = block.values(settings_.number("x"));
    const std::vector<double> y = block.values(settings_.number("y"));
    const std::vector<double> z = block.values(settings_.number("z"));
    const std::vector<double> current = block.values(settings_.number("current"));
    const VectorResult of_turns{block.real("flux_density"), block.real("magnitude")};
    const VectorResult of_solid{block.real("solid_flux_density"), block.real("solid_magnitude")};
    const auto quadrature =
        block.has("quadrature_flux_density") ? block.real("quadrature_flux_density") : std::span<double>();
    for (const Run& run : block.runs(settings_.axes_of({"coil", "frequency"}))) {
      if (!block.has_answer(run.begin)) continue;
      // The point has the coil's status, so the coil has an answer.
      CoilField& field = field_.get(run.key, [&] { return field_at(block.point(run.begin)); });
      for (std::size_t i = run.begin; i < run.end; ++i) {
        const Outcome<FluxDensity> found = field.at({x[i], y[i], z[i]}, current[i]);
        if (!record(block, i, found)) continue;
        of_turns.store(i, found.value.of_turns, found.value.quadrature);
        of_solid.store(i, found.value.of_solid, found.value.quadrature);
        if (!quadrature.empty()) store_vector(quadrature, i, found.value.quadrature);
      }
    }
  }

 private:
  CoilField field_at(const Point& point) const {
    if (!has_eddy_currents(settings_, coil_)) return CoilField(coil_.sources(point).value);
    auto [real, imaginary] =
        coil_.currents(point)->induced.at(settings_.value_or("frequency", point, reference_frequency));
    CoilSources sources = coil_.shape(point).value;
    sources.core_rings = std::move(real);
    return CoilField(std::move(sources), std::move(imaginary));
  }

  const Settings& settings_;
  const CoilStage& coil_;
  Cached<CoilField> field_;
};

class FieldStage : public Handle {
 public:
  explicit FieldStage(StagePlan& plan) : Handle(plan) {
    const CoilStage& coil = coil_with_shape(settings(), "coil");
    if (coil.facts().has_core && coil.facts().is_analytic) {
      plan.warn("coil",
                "the analytic method scales the winding's field by the ferrite factor, which holds only far from the "
                "core");
    }
    if (settings().has("frequency") && coil.facts().is_analytic)
      settings().refuse("frequency", "the analytic method has no eddy currents; give the coil 'method: field'");
    plan.define_axis({"component", "1", "Cartesian component", {}, {"x", "y", "z"}});
    plan.add_task(stage().axes(), seconds_per_point,
                  [this, &coil] { return std::make_unique<FieldWorker>(settings(), coil); });
    plan.add_results({"flux_density", "magnitude", "solid_flux_density", "solid_magnitude"});
    if (has_eddy_currents(settings(), coil)) plan.add_result("quadrature_flux_density");
  }

  void summarize(Summary& summary) const override { summary.line("|B| " + range_of(stage(), "magnitude")); }
};

}  // namespace

Job field_job() {
  const auto place = [](const char* name, const char* help) {
    return key::quantity(name, "m", -1000, 1000, help).by_default("0").pose_axis();
  };
  return {
      "field",
      "A coil's flux density over a grid; a point inside a wire or a conducting body counts as a collision",
      1,
      {key::stage("coil", {"coil"}, "The coil whose field is wanted; it stands at the origin with its axis along z")
           .required(),
       key::quantity("current", "A", -1e6, 1e6,
                     "The current in the coil; a positive one makes B along +z at its centre")
           .by_default("1"),
       key::quantity("frequency", "Hz", 1, 1e8,
                     "The frequency of that current, which matters for eddy currents. If left out: 125 kHz with "
                     "bodies, litz or core.offset, and else 0"),
       place("x", "The point's x, across the coil's axis"),
       place("y", "The point's y, across the coil's axis and at right angles to x"),
       place("z", "The point's z, along the coil's axis from its centre")},
      {{"flux_density",
        "T",
        "The flux density B of the turns, the core and the bodies, in phase with the current",
        {"component"}},
       {"quadrature_flux_density", "T", "The imaginary part of that B, which eddy currents make", {"component"}},
       {"magnitude", "T", "The magnitude of B, with both of those parts"},
       {"solid_flux_density", "T", "B with the current spread evenly over the winding's cross-section", {"component"}},
       {"solid_magnitude", "T", "The magnitude of B with the current spread in that way"}},
      plan_with<FieldStage>};
}

}  // namespace spurcast
