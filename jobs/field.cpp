// The `field` job: a coil's flux density over a grid, from its turns and from its solid equivalent.
#include "jobs/coil/record.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/coil/winding.hpp"
#include "kernels/coupling/pose.hpp"
#include "kernels/coupling/source_tree.hpp"

namespace spurcast {
namespace {

struct Sources {
  explicit Sources(CoilSources given)
      : coil(std::move(given)), turns(coil.rings(), demand), solid(solid_rings(coil), demand) {}

  static std::vector<Ring> solid_rings(CoilSources coil) {
    if (!coil.section) coil.section = outline(coil.turns);
    coil.turns.clear();
    return coil.rings();
  }

  // A turn is taken as a filament, which is right only outside its wire.
  bool in_conductor(Complex at) const {
    if (coil.section)
      return coil.section->height * coil.section->length == 0 &&
             signed_distance(*coil.section, at) < 1e-9 * coil.section->radius;
    return std::ranges::any_of(coil.turns, [&](const Turn& turn) {
      return std::norm(at - Complex(turn.radius, turn.axial)) < turn.wire_radius * turn.wire_radius;
    });
  }

  static constexpr SourceTree::Demand demand{1e-7, 1, 2};
  CoilSources coil;
  SourceTree turns;
  SourceTree solid;
};

class FieldWorker : public Worker {
 public:
  explicit FieldWorker(const Stage& stage) : stage_(stage) {}

  void compute(Block& block) override {
    const auto x = block.values(stage_.number("x")), y = block.values(stage_.number("y")),
               z = block.values(stage_.number("z"));
    const auto current = block.values(stage_.number("current"));
    const auto vectors = block.real("flux_density"), sizes = block.real("magnitude");
    const auto solid_vectors = block.real("solid_flux_density"), solid_sizes = block.real("solid_magnitude");
    const auto statuses = block.status();
    for (const Run& run : block.runs(stage_.axes_of("coil"))) {
      if (statuses[run.begin] != status::good) continue;
      Sources& sources = sources_.get(
          run.key, [&] { return Sources(read_coil_sources(stage_.input("coil"), block.point(run.begin))); });
      for (std::size_t i = run.begin; i < run.end; ++i) {
        const Complex at = meridian({x[i], y[i], z[i]});
        const auto store = [&](SourceTree& tree, std::span<double> vector, std::span<double> size) {
          double radial = 0;
          double axial = 0;
          tree.add_field(at.real(), at.imag(), radial, axial);
          const Vector3 b = current[i] * Vector3{radial * x[i], radial * y[i], axial};
          std::ranges::copy(std::array{b.x, b.y, b.z}, &vector[3 * i]);
          size[i] = length(b);
        };
        if (sources.in_conductor(at)) {
          statuses[i] = status::collision;
          continue;
        }
        store(sources.turns, vectors, sizes);
        store(sources.solid, solid_vectors, solid_sizes);
      }
    }
  }

 private:
  const Stage& stage_;
  Cached<Sources> sources_;
};

void plan(Stage& stage) {
  if (coil_facts(coil_with_shape(stage, "coil")).has_core && stage.input("coil").word("method") == "analytic") {
    stage.warn(
        "coil",
        "the analytic method scales the winding's field by the ferrite factor, which holds only far from the core");
  }
  stage.add_task<FieldWorker>(stage.axes(), 2e-5);
  stage.define_axis({"component", "1", "Cartesian component", {}, {"x", "y", "z"}});
  stage.add_results({"flux_density", "magnitude", "solid_flux_density", "solid_magnitude"});
}

void summarize(const Stage& stage, Summary& summary) { summary.line("|B| " + range_of(stage, "magnitude")); }

}  // namespace

Job field_job() {
  const auto place = [](const char* name, const char* help) {
    return key::quantity(name, "m", -1000, 1000, help).by_default("0").pose_axis();
  };
  return {"field",
          "A coil's flux density over a grid, at low frequency; a point inside a wire counts as a collision",
          1,
          {key::stage("coil", {"coil"}, "At the origin, along z").required(),
           key::quantity("current", "A", -1e6, 1e6, "In the coil").by_default("1"), place("x", "Across the axis"),
           place("y", "Across the other way"), place("z", "Along the axis")},
          {{"flux_density", "T", "B of the turns and the core", {"component"}},
           {"magnitude", "T", "|B| of the turns and the core"},
           {"solid_flux_density", "T", "B with the turns spread evenly over their outline", {"component"}},
           {"solid_magnitude", "T", "|B| with the turns spread evenly over their outline"}},
          plan,
          summarize};
}

}  // namespace spurcast
