// An emission stage, as later jobs see it.
#pragma once

#include "jobs/chamber/stage.hpp"
#include "jobs/link/stage.hpp"
#include "jobs/verdict/verdict_handle.hpp"
#include "models/emission/emission.hpp"
#include "models/emission/verdict.hpp"

namespace spurcast {

class PlannedReceiver;
class Sensitivities;
struct PlannedCoils;

enum class SensitivityScope { quick, all, none };

class EmissionStage : public VerdictHandle {
 public:
  explicit EmissionStage(StagePlan& plan);

  // Null where the harness's own signal is the only source.
  const LinkStage* link() const { return link_; }
  const PlannedCoils* coils() const { return coils_.get(); }  // null then too
  const ChamberStage& chamber() const { return chamber_; }
  const Number& fundamental() const;
  int harmonics() const { return harmonics_; }  // the highest
  Axis harmonic_axis() const;

  Limits limits(const Point& point) const;
  // Of the lowest fundamental, which reaches least far.
  Coverage coverage() const override;
  EmissionDescription description(const Point& point) const;
  // At a point where the chamber has an answer. It varies on meter_axes() alone.
  FieldMeter meter(const Point& point) const { return {description(point), chamber_.response(point)}; }
  Axes meter_axes() const;
  // Null where each harmonic is judged as a steady tone.
  const PlannedReceiver* receiver() const { return receiver_.get(); }
  Axis band_axis() const;
  static Axis detector_axis();
  // With all that the meter needs of each pose.
  CouplingRows couplings(const Block& block) const;
  bool fundamental_varies() const override { return fundamental().axis != nullptr; }
  SensitivityScope sensitivities() const;

  Findings conclude() const override;
  std::unique_ptr<Inquiry> inquiry(std::uint64_t worst_point) const override;
  void summarize(Summary& summary) const override;

 private:
  Axes channel_axes() const;
  Standing store_channels(Block& block, std::size_t i, const Point& point) const;
  Standing store_estimates(Block& block, std::size_t i, const Point& point) const;

  const LinkStage* link_;
  const ChamberStage& chamber_;
  int harmonics_;
  std::shared_ptr<const PlannedCoils> coils_;
  std::optional<Limits> limits_file_;
  std::shared_ptr<const MeasuredSpectrum> voltage_file_;
  std::shared_ptr<const MeasuredSpectrum> current_file_;
  std::shared_ptr<const PlannedReceiver> receiver_;
  std::shared_ptr<const Sensitivities> sensitivities_;
};

}  // namespace spurcast
