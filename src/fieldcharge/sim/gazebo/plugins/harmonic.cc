// Lockstep as a system for Gazebo Harmonic.

#include <chrono>
#include <optional>

#include <gz/plugin/Register.hh>
#include <gz/sim/Joint.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/System.hh>
#include <gz/sim/World.hh>
#include <gz/sim/components/Pose.hh>

#include "lockstep.hh"

namespace fieldcharge {

namespace sim = gz::sim;

class Robot {
 public:
  Robot(const sim::Model &model, sim::EntityComponentManager &state, double step_s)
      : state_(state),
        model_(model.Entity()),
        left_(model.JointByName(state, "left_axle")),
        right_(model.JointByName(state, "right_axle")),
        step_s_(step_s),
        before_(Pose()) {}

  gz::math::Pose3d Pose() const { return state_.Component<sim::components::Pose>(model_)->Data(); }

  // Harmonic's own figure stays at its last value once a link has stopped, so poses are compared.
  double Speed() const { return LastStep().Pos().X() / step_s_; }
  double TurnRate() const { return LastStep().Rot().Yaw() / step_s_; }

  // DART makes servos of these, within the axles' effort. So the wheels push and can be held up.
  void Spin(double left_radps, double right_radps) {
    before_ = Pose();
    left_.SetVelocity(state_, {left_radps});
    right_.SetVelocity(state_, {right_radps});
  }

 private:
  gz::math::Pose3d LastStep() const { return before_.Inverse() * Pose(); }

  sim::EntityComponentManager &state_;
  sim::Entity model_;
  sim::Joint left_, right_;
  double step_s_;
  gz::math::Pose3d before_;
};

// It has no PostUpdate, for which Gazebo would wake another thread at every step.
class System : public sim::System, public sim::ISystemConfigure, public sim::ISystemPreUpdate {
 public:
  void Configure(const sim::Entity &world, const std::shared_ptr<const sdf::Element> &settings,
                 sim::EntityComponentManager &, sim::EventManager &) override {
    world_ = world;
    settings_ = settings->Clone();
  }

  void PreUpdate(const sim::UpdateInfo &info, sim::EntityComponentManager &state) override {
    if (info.paused) {
      return;
    }
    using Seconds = std::chrono::duration<double>;
    const double step_s = Seconds(info.dt).count();
    if (!lockstep_) {
      lockstep_.emplace(settings_, [&](const auto &name) {
        return Robot(sim::Model(sim::World(world_).ModelByName(state, name)), state, step_s);
      });
      // The first step is taken unasked, so that physics has loaded before anyone is answered.
      return;
    }
    // The time is already that of the end of the step to come.
    lockstep_->BetweenSteps(Seconds(info.simTime - info.dt).count(), step_s);
  }

 private:
  sim::Entity world_ = sim::kNullEntity;
  sdf::ElementPtr settings_;
  std::optional<Lockstep<Robot>> lockstep_;
};

}  // namespace fieldcharge

GZ_ADD_PLUGIN(fieldcharge::System, gz::sim::System, gz::sim::ISystemConfigure,
              gz::sim::ISystemPreUpdate)
